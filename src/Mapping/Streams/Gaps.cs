namespace PolActors.Mapping.Streams;

/// <summary>Samples from <see cref="Start"/> up to <see cref="End"/>, counted from the start of their chunk.</summary>
internal readonly record struct SampleInterval(int Start, int End)
{
    public int Length => End - Start;

    public Span<float> Of(Span<float> stream) => stream[Start..End];
}

/// <summary>The intervals of a chunk that are not to be used: in order, and never touching.</summary>
internal sealed class Gaps
{
    private readonly SampleInterval[] _gaps;

    /// <param name="intervals">In any order; they may overlap, and reach past the chunk.</param>
    public Gaps(int sampleCount, IEnumerable<SampleInterval> intervals)
    {
        List<SampleInterval> sorted = [.. intervals];
        sorted.Sort((a, b) => a.Start.CompareTo(b.Start));
        var merged = new List<SampleInterval>();
        foreach (var interval in sorted)
        {
            var gap = new SampleInterval(Math.Max(0, interval.Start), Math.Min(sampleCount, interval.End));
            if (merged.Count > 0 && gap.Start <= merged[^1].End)
            {
                merged[^1] = merged[^1] with { End = Math.Max(gap.End, merged[^1].End) };
            }
            else if (gap.Length > 0)
            {
                merged.Add(gap);
            }
        }

        _gaps = [.. merged];
        SampleCount = sampleCount;
        GoodCount = sampleCount - merged.Sum(gap => gap.Length);
        Inner = new SampleInterval(
            _gaps is [{ Start: 0 } first, ..] ? first.End : 0,
            _gaps is [.., var last] && last.End == sampleCount ? last.Start : sampleCount);
    }

    public int SampleCount { get; }

    public int GoodCount { get; }

    public IReadOnlyList<SampleInterval> All => _gaps;

    /// <summary>From the first good sample to the last.</summary>
    public SampleInterval Inner { get; }

    /// <summary>The gaps that have good samples on both sides.</summary>
    public IEnumerable<SampleInterval> Interior => _gaps.Where(gap => gap.Start > 0 && gap.End < SampleCount);

    /// <summary>Zeroes the gaps, and whatever pads the stream.</summary>
    public void Clear(Span<float> stream)
    {
        foreach (var gap in _gaps)
        {
            gap.Of(stream).Clear();
        }

        stream[SampleCount..].Clear();
    }

    /// <summary>How many samples of a window are good, and their mean position.</summary>
    public (int Count, double Centre) GoodIn(SampleInterval window)
    {
        var (count, moment) = (window.Length, Moment(window));
        for (var i = FirstEndingAfter(window.Start); i < _gaps.Length && _gaps[i].Start < window.End; i++)
        {
            var overlap =
                new SampleInterval(Math.Max(window.Start, _gaps[i].Start), Math.Min(window.End, _gaps[i].End));
            (count, moment) = (count - overlap.Length, moment - Moment(overlap));
        }

        return (count, moment / count);
    }

    /// <summary>The gaps of the stream of whole blocks' means, in which a block counts if any of it is good.</summary>
    public Gaps InBlocksOf(int samples) => new(
        SampleCount / samples, _gaps.Select(
            gap => new SampleInterval((gap.Start + samples - 1) / samples, gap.End / samples)));

    /// <summary>The gap that holds this sample.</summary>
    public SampleInterval Around(int sample) => _gaps[FirstEndingAfter(sample)];

    public bool AreAllGood(SampleInterval window) =>
        window.Start >= 0 && window.End <= SampleCount && GoodIn(window).Count == window.Length;

    private static double Moment(SampleInterval interval) =>
        interval.Length * (interval.Start + interval.End - 1.0) / 2;

    private int FirstEndingAfter(int sample)
    {
        var (low, high) = (0, _gaps.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = _gaps[middle].End > sample ? (low, middle) : (middle + 1, high);
        }

        return low;
    }
}

/// <summary>The mean of the good samples in a window, which is a stream's level beside a gap.</summary>
/// <param name="Centre">The mean position of those samples.</param>
internal readonly record struct GapEdgeMean(SampleInterval Window, int GoodCount, double Centre)
{
    public static GapEdgeMean Before(int end, int reach, Gaps gaps) => Over(new(Math.Max(0, end - reach), end), gaps);

    public static GapEdgeMean From(int start, int reach, Gaps gaps) =>
        Over(new(start, Math.Min(gaps.SampleCount, start + reach)), gaps);

    /// <param name="stream">Zero in its gaps.</param>
    public float MeanOf(Span<float> stream) => TensorPrimitives.Sum(Window.Of(stream)) / GoodCount;

    /// <summary>The transpose of <see cref="MeanOf"/>, once the gaps are cleared.</summary>
    public void Distribute(float amount, Span<float> stream) =>
        TensorPrimitives.Add(Window.Of(stream), amount / GoodCount, Window.Of(stream));

    private static GapEdgeMean Over(SampleInterval window, Gaps gaps)
    {
        var (count, centre) = gaps.GoodIn(window);
        return new GapEdgeMean(window, count, centre);
    }
}
