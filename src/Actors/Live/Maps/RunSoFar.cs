using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Live.Maps;

/// <summary>
/// A growing run's whole frames, as of the last look. Chunks that outlive an update read through this, and so follow it
/// from one opening of the run to the next.
/// </summary>
internal sealed class RunSoFar(RunStreams opened) : ITimeStreams
{
    /// <summary>Open during an update. The caller disposes of it.</summary>
    public RunStreams Opened { get; set; } = opened;

    public Instrument Instrument => Opened.Instrument;

    public long SampleCount => Opened.WholeSampleCount;

    public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
        Opened.ReadAngles(angle, firstSample, degrees);

    public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
        Opened.ReadVolts(channel, firstSample, destination);
}
