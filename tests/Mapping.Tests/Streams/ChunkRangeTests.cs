using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Tests.Streams;

public class ChunkRangeTests
{
    [Theory]
    [InlineData(500, 8, null, 1)]
    [InlineData(262_144, 8, null, 1)]
    [InlineData(262_145, 8, null, 2)]
    [InlineData(215L * 216_000, 8, null, 178)]
    [InlineData(216_000, 1000, null, 7)]
    [InlineData(216_000, 8, 600.0, 6)]
    public void Chunks_are_equal_and_cover_the_run(long samples, int channels, double? seconds, int count)
    {
        var instrument = new Instrument(60, [.. Enumerable.Range(0, channels).Select(c => new PsbChannel($"C{c}"))]);

        var ranges = ChunkRange.Cover(new Unread(instrument, samples), seconds);

        Assert.Equal(count, ranges.Count);
        Assert.Equal(
            [.. ranges.Select(r => r.FirstSample), samples], [0, .. ranges.Select(r => r.FirstSample + r.SampleCount)]);
        Assert.InRange(ranges.Max(r => r.SampleCount) - ranges.Min(r => r.SampleCount), 0, 1);
    }

    private sealed record Unread(Instrument Instrument, long SampleCount) : ITimeStreams
    {
        public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
            throw new NotSupportedException();

        public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
            throw new NotSupportedException();
    }
}
