namespace PolActors.Readout.Noise.Measuring;

/// <summary>Welch segments that span a whole stream, in blocks that fit in memory.</summary>
internal sealed class SegmentLayout
{
    private const int BlockLength = 1 << 20, WindowPoints = 256;

    private readonly long _segments;
    private readonly int _segmentsPerBlock;

    /// <remarks>Squared Hann windows a third of their length apart weigh every sample alike.</remarks>
    public SegmentLayout(WelchPlan plan, long sampleCount)
    {
        var spare = sampleCount - plan.SegmentLength;
        var steps = (long)Math.Ceiling(3.0 * spare / plan.SegmentLength);
        Plan = plan with { Step = (int)(steps > 0 ? spare / steps : plan.SegmentLength) };
        _segments = spare < 0 ? 0 : 1 + spare / Plan.Step;
        _segmentsPerBlock = 1 + Math.Max(0, BlockLength - plan.SegmentLength) / Plan.Step;
    }

    public WelchPlan Plan { get; }

    public long SegmentCount => _segments;

    public int MaxBlockLength => LengthOf(Math.Min(_segments, _segmentsPerBlock));

    /// <summary>Each holds whole segments, and so overlaps the next.</summary>
    public IEnumerable<(long First, int Length)> Blocks()
    {
        for (long segment = 0; segment < _segments; segment += _segmentsPerBlock)
        {
            yield return (segment * Plan.Step, LengthOf(Math.Min(_segmentsPerBlock, _segments - segment)));
        }
    }

    /// <summary>The effective number of averages (Welch 1967): a mode's PSD scatters by 1 / √averages.</summary>
    public double Averages(int segments) => Independent(segments, lag => Math.Pow(Overlap(lag, 1) / Overlap(0, 1), 2));

    /// <summary>The same for a band of m correlated modes, whose mean scatters by 1 / √(m · this).</summary>
    public double BandAverages(int segments) =>
        Independent(segments, lag => Overlap(lag, 2) / Overlap(0, 2)) * Math.Pow(Overlap(0, 1), 2) / Overlap(0, 2);

    /// <summary>The mean of (w(t) w(t + lag))^power, with the lag as a share of the segment.</summary>
    private static double Overlap(double lag, int power) => Enumerable.Range(0, WindowPoints)
        .Select(point => (point + 0.5) / WindowPoints)
        .Average(t => t + lag < 1 ? Math.Pow(double.SinPi(t) * double.SinPi(t + lag), 2 * power) : 0);

    private double Independent(int segments, Func<double, double> correlationAt)
    {
        var shared = 1.0;
        for (var apart = 1; apart < segments && (long)apart * Plan.Step < Plan.SegmentLength; apart++)
        {
            var lag = (double)apart * Plan.Step / Plan.SegmentLength;
            shared += 2 * (1 - (double)apart / segments) * correlationAt(lag);
        }

        return segments / shared;
    }

    private int LengthOf(long segments) => (int)((segments - 1) * Plan.Step + Plan.SegmentLength);
}

/// <summary>A flagged or missing sample reads as NaN.</summary>
internal delegate void SampleReader(long first, Span<double> samples);

/// <summary>Evenly spaced samples, read a block at a time.</summary>
internal sealed record SampleStream(long Length, double RateHz, SampleReader Read)
{
    public static SampleStream Of(ReadOnlyMemory<double> samples, double rateHz) =>
        new(samples.Length, rateHz, (first, into) => samples.Span.Slice((int)first, into.Length).CopyTo(into));
}
