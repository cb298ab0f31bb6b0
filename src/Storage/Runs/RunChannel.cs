using System.Buffers;
using System.Numerics.Tensors;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Scpi;
using PolActors.Readout.Bias;
using PolActors.Readout.Instruments;

namespace PolActors.Storage.Runs;

/// <summary>Where a channel is in a board's blocks, and how its counts become volts and flags.</summary>
/// <param name="FlagsColumn">Null if the board sends no flags for it.</param>
internal sealed record RunChannel(string Name, int Column, SampleType Type, double VoltsPerCount, int? FlagsColumn)
{
    /// <summary>The converter, if the instrument names one. It may be narrower than the type that carries it.</summary>
    public Adc? Adc { get; init; }

    public (double Min, double Max) Rails => (Adc, Type.Range()) switch
    {
        (null, var range) => Type.IsFloat() ? (-MeterReply.OverloadThreshold, MeterReply.OverloadThreshold) : range,
        (var adc, (0, var max)) => (0, Math.Min(max, Math.ScaleB(1, adc.Bits) - 1)),
        var (adc, (min, max)) => (Math.Max(min, adc.MinCount), Math.Min(max, adc.MaxCount)),
    };

    /// <summary>Writes the <see cref="SampleFlags"/> of each sample of the block.</summary>
    public void Flag(SampleBlock block, Span<byte> flags)
    {
        var (min, max) = Rails;
        var values = ArrayPool<double>.Shared.Rent(block.Count);
        block.Read(Column, values);
        var read = values.AsSpan(0, block.Count);
        if (!read.IsEmpty && TensorPrimitives.Min(read) > min && TensorPrimitives.Max(read) < max)
        {
            flags[..read.Length].Clear();
        }
        else
        {
            for (var i = 0; i < read.Length; i++)
            {
                flags[i] = (byte)(read[i] > min && read[i] < max ? SampleFlags.None : SampleFlags.OutOfRange);
            }
        }

        if (FlagsColumn is { } column)
        {
            block.Read(column, values);
            for (var i = 0; i < block.Count; i++)
            {
                flags[i] |= (byte)(values[i] == 0 ? SampleFlags.None : SampleFlags.ByBoard);
            }
        }

        ArrayPool<double>.Shared.Return(values);
    }
}

/// <summary>The bits of a run's NAME_FLAG fields. A good sample has none.</summary>
[Flags]
internal enum SampleFlags : byte
{
    None = 0,

    /// <summary>The frame never arrived, and the stored value means nothing.</summary>
    Lost = 1,

    /// <summary>The board's own flag was nonzero.</summary>
    ByBoard = 2,

    /// <summary>NaN, an infinity, SCPI's 9.9e37 for an overload, or an end of an integer type's range.</summary>
    OutOfRange = 4,

    /// <inheritdoc cref="LockInSample.Unlocked"/>
    Unlocked = LockInSample.Unlocked,
}
