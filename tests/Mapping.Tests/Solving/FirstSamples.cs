using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Tests.Solving;

/// <summary>A run as it was when it had so many samples.</summary>
internal sealed record FirstSamples(ITimeStreams Whole, long SampleCount) : ITimeStreams
{
    public Instrument Instrument => Whole.Instrument;

    public ChunkedRun InChunks(int nside, double chunkSeconds, ChunkOptions? options = null) =>
        new(this, nside, ChunkRange.WhileGrowing(this, chunkSeconds), options);

    public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
        Whole.ReadAngles(angle, firstSample, degrees);

    public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
        Whole.ReadVolts(channel, firstSample, destination);
}
