using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;

namespace PolActors.Studies.Noise;

/// <summary>
/// A run whose pairs are read with wrong gains: the first bolometer too bright, and the second too dim.
/// </summary>
/// <param name="mismatch">The difference of the two gains, over their mean.</param>
internal sealed class Miscalibrated(ITimeStreams streams, double mismatch) : ITimeStreams
{
    public Instrument Instrument { get; } = streams.Instrument with
    {
        Channels =
        [
            .. streams.Instrument.Channels.Select((channel, k) =>
                channel with { VoltsPerK = channel.VoltsPerK / (1 + (k % 2 == 0 ? mismatch : -mismatch) / 2) }),
        ],
    };

    public long SampleCount => streams.SampleCount;

    public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
        streams.ReadAngles(angle, firstSample, degrees);

    public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
        streams.ReadVolts(channel, firstSample, destination);
}
