namespace PolActors.Mapping.Chunks;

/// <summary>Samples from <see cref="Start"/> up to <see cref="End"/>, counted from the start of their chunk.</summary>
internal readonly record struct Stretch(int Start, int End)
{
    public int Length => End - Start;

    public Span<float> Of(Span<float> stream) => stream[Start..End];
}

/// <summary>The stretches of a chunk that are not to be used: in order, and never touching.</summary>
internal sealed class Gaps
{
    private readonly Stretch[] _gaps;

    /// <param name="stretches">In any order; they may overlap, and reach past the chunk.</param>
    public Gaps(int sampleCount, IEnumerable<Stretch> stretches)
    {
        List<Stretch> sorted = [.. stretches];
        sorted.Sort((a, b) => a.Start.CompareTo(b.Start));
        var merged = new List<Stretch>();
        foreach (var stretch in sorted)
        {
            var gap = new Stretch(Math.Max(0, stretch.Start), Math.Min(sampleCount, stretch.End));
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
        Inner = new Stretch(
            _gaps is [{ Start: 0 } first, ..] ? first.End : 0,
            _gaps is [.., var last] && last.End == sampleCount ? last.Start : sampleCount);
    }

    public int SampleCount { get; }

    public int GoodCount { get; }

    public IReadOnlyList<Stretch> All => _gaps;

    /// <summary>From the first good sample to the last.</summary>
    public Stretch Inner { get; }

    /// <summary>The gaps that have good samples on both sides.</summary>
    public IEnumerable<Stretch> Interior => _gaps.Where(gap => gap.Start > 0 && gap.End < SampleCount);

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
    public (int Count, double Centre) GoodIn(Stretch window)
    {
        var (count, moment) = (window.Length, Moment(window));
        for (var i = FirstEndingAfter(window.Start); i < _gaps.Length && _gaps[i].Start < window.End; i++)
        {
            var overlap = new Stretch(Math.Max(window.Start, _gaps[i].Start), Math.Min(window.End, _gaps[i].End));
            (count, moment) = (count - overlap.Length, moment - Moment(overlap));
        }

        return (count, moment / count);
    }

    /// <summary>The gaps of the stream of whole blocks' means, in which a block counts if any of it is good.</summary>
    public Gaps InBlocksOf(int samples) => new(
        SampleCount / samples, _gaps.Select(
            gap => new Stretch((gap.Start + samples - 1) / samples, gap.End / samples)));

    /// <summary>The gap that holds this sample.</summary>
    public Stretch Around(int sample) => _gaps[FirstEndingAfter(sample)];

    public bool AreAllGood(Stretch window) =>
        window.Start >= 0 && window.End <= SampleCount && GoodIn(window).Count == window.Length;

    private static double Moment(Stretch stretch) => stretch.Length * (stretch.Start + stretch.End - 1.0) / 2;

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
