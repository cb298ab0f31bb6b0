using System.Buffers;
using PolActors.Mapping.Pointing;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Streams;

/// <summary>
/// What a map is made from. Any range may be read at any time, from any thread, and always gives the same numbers:
/// that is what lets a chunk be dropped and rebuilt.
/// </summary>
internal interface ITimeStreams
{
    Instrument Instrument { get; }

    long SampleCount { get; }

    /// <summary>The plate is asked for only if the instrument has one.</summary>
    void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees);

    /// <summary>A flagged or missing sample reads as NaN.</summary>
    void ReadVolts(int channel, long firstSample, Span<double> destination);

    sealed void ReadBoresight(long firstSample, int count, Boresight destination)
    {
        var buffer = ArrayPool<double>.Shared.Rent(4 * count);
        Span<double> Read(PointingAngle angle)
        {
            var degrees = buffer.AsSpan((int)angle * count, count);
            ReadAngles(angle, firstSample, degrees);
            return degrees;
        }

        destination.Load(
            Read(PointingAngle.RightAscension),
            Read(PointingAngle.Declination),
            Read(PointingAngle.FocalPlane),
            Instrument.Pointing?.HalfWavePlate is null ? [] : Read(PointingAngle.Plate));
        ArrayPool<double>.Shared.Return(buffer);
    }
}

internal enum PointingAngle
{
    RightAscension,
    Declination,
    FocalPlane,
    Plate,
}
