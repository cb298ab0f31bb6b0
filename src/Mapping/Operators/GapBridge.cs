using PolActors.Mapping.Streams;
using PolActors.Numerics;

namespace PolActors.Mapping.Operators;

/// <summary>
/// G, the linear gap filling: it interpolates across each gap from the good samples alone, and subtracts the line
/// between the two ends, which then meet the zeros that pad the transform.
/// </summary>
/// <remarks>
/// The solver weights with Gᵀ N⁻¹ G, in the operator and the right-hand side alike. That is a weight on the good
/// samples only, so no filling can bias the map, and it is near optimal, as a line is near the likeliest filling.
/// </remarks>
internal sealed class GapBridge
{
    private readonly Gaps _gaps;
    private readonly Line[] _lines;
    private readonly (float Start, float Slope)[] _scratch;

    /// <param name="reach">How many samples to average beside a gap: about as long as the noise is white.</param>
    public GapBridge(Gaps gaps, int reach)
    {
        _gaps = gaps;
        var (inner, endReach) = (gaps.Inner, Math.Clamp(gaps.Inner.Length / 4, 1, reach));
        _lines =
        [
            .. from gap in gaps.Interior
               let near = ReachBeside(gap, reach)
               select new Line(
                   gap, GapEdgeMean.Before(gap.Start, near, gaps), GapEdgeMean.From(gap.End, near, gaps), 1),
            new Line(inner,
                GapEdgeMean.From(inner.Start, endReach, gaps), GapEdgeMean.Before(inner.End, endReach, gaps), -1),
        ];
        _scratch = new (float, float)[_lines.Length];
    }

    /// <summary>Beside a short gap a longer mean costs time and saves little. The caps are conventions.</summary>
    public static int ReachBeside(SampleInterval gap, int reach) => Math.Min(reach, Math.Max(64, 4 * gap.Length));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Span<float> stream)
    {
        _gaps.Clear(stream);
        for (var i = 0; i < _lines.Length; i++)
        {
            ref var line = ref _lines[i];
            var first = line.First.MeanOf(stream);
            var slope = (line.Second.MeanOf(stream) - first) * line.InverseSpan;
            _scratch[i] = (line.Sign * (first + slope * line.Lead), line.Sign * slope);
        }

        for (var i = 0; i < _lines.Length; i++)
        {
            Ramp.Add(_lines[i].Over.Of(stream), _scratch[i].Start, _scratch[i].Slope);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyTranspose(Span<float> stream)
    {
        for (var i = 0; i < _lines.Length; i++)
        {
            _scratch[i] = Ramp.Moments(_lines[i].Over.Of(stream));
        }

        for (var i = 0; i < _lines.Length; i++)
        {
            ref var line = ref _lines[i];
            var (sum, moment) = _scratch[i];
            var second = (moment + sum * line.Lead) * line.InverseSpan;
            line.First.Distribute(line.Sign * (sum - second), stream);
            line.Second.Distribute(line.Sign * second, stream);
        }

        _gaps.Clear(stream);
    }

    /// <summary>The line through two edge means, added to an interval or subtracted from it.</summary>
    private readonly record struct Line(SampleInterval Over, GapEdgeMean First, GapEdgeMean Second, float Sign)
    {
        public float Lead { get; } = (float)(Over.Start - First.Centre);

        public float InverseSpan { get; } = (float)(1 / (Second.Centre - First.Centre));
    }
}

/// <summary>
/// Fills a chunk's bridged gaps with matching noise (Jones et al., section 3.3), so that they do not lower its
/// spectrum. The noise is the stream's own, borrowed from a clean interval, less the line that would have bridged that
/// interval.
/// </summary>
internal static class GapNoise
{
    private const int Tries = 12;

    /// <param name="noise">What to borrow from: the stream itself, or the part of it that the bridges lack.</param>
    /// <returns>How many samples now hold noise. A gap for which no clean interval was found holds none.</returns>
    public static int Add(Span<float> bridged, Span<float> noise, Gaps gaps, int longestReach, SeededRandom random)
    {
        var noisy = gaps.GoodCount;
        foreach (var gap in gaps.Interior)
        {
            var reach = Math.Min(GapBridge.ReachBeside(gap, longestReach), gaps.Inner.Length / 8);
            if (FindClean(gap.Length, reach, gaps, random) is { } donor)
            {
                var before = new SampleInterval(donor.Start - reach, donor.Start);
                var after = new SampleInterval(donor.End, donor.End + reach);
                var start = TensorPrimitives.Average<float>(before.Of(noise));
                var slope = (TensorPrimitives.Average<float>(after.Of(noise)) - start) / (gap.Length + reach);
                TensorPrimitives.Add(gap.Of(bridged), donor.Of(noise), gap.Of(bridged));
                Ramp.Add(gap.Of(bridged), -start - slope * (reach + 1) / 2, -slope);
                noisy += gap.Length;
            }
        }

        return noisy;
    }

    private static SampleInterval? FindClean(int length, int reach, Gaps gaps, SeededRandom random)
    {
        var places = gaps.Inner.Length - length - 2 * reach;
        for (var attempt = 0; attempt < Tries && places > 0; attempt++)
        {
            var start = gaps.Inner.Start + reach + random.Next(places);
            if (gaps.AreAllGood(new SampleInterval(start, start + length)))
            {
                return new SampleInterval(start, start + length);
            }
        }

        return null;
    }
}
