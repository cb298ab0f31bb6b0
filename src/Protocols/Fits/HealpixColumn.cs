using System.Buffers.Binary;
using PolActors.Mapping.Sky;

namespace PolActors.Protocols.Fits;

/// <summary>A column to write, with a value for each observed pixel.</summary>
/// <param name="ValueAt">Takes a place in the list of observed pixels. NaN is no value.</param>
internal sealed record HealpixColumn(string Name, string? Unit, Func<int, double> ValueAt)
{
    /// <summary>Stored as a 64-bit integer, with 0 for no value. Others are floats, with the bad value.</summary>
    public bool IsInteger { get; init; }

    public string Format => IsInteger ? "K" : "E";

    public int Bytes => IsInteger ? sizeof(long) : sizeof(float);

    public void Encode(double value, Span<byte> stored)
    {
        if (IsInteger)
        {
            BinaryPrimitives.WriteInt64BigEndian(stored, double.IsNaN(value) ? 0 : (long)value);
        }
        else
        {
            BinaryPrimitives.WriteSingleBigEndian(
                stored, (float)(float.IsFinite((float)value) ? value : Healpix.Unseen));
        }
    }
}
