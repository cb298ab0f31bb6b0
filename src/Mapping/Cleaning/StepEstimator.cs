using System.Numerics;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fitting;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Measures a residual's jump across a gap. Common-mode noise can hide a step that harms the map, as N⁻¹ cancels the
/// noise and not the step. So the other channels' median jump is subtracted where that lowers the scatter.
/// </summary>
/// <param name="gaps">The channel's own, in which its stream is zero.</param>
internal sealed class StepEstimator(ChunkResidual streams, int channel, Gaps gaps)
{
    /// <summary>A convention: the level on each side of a gap is the mean of this many samples.</summary>
    private const int ReachSamples = 64;
    private const int Probes = 64;
    private const int MaxOthers = 7;

    /// <summary>A convention. With so few probes, chance would often give a smaller improvement.</summary>
    private const double MaxScatterRatio = 0.75;

    private readonly int[] _others =
    [
        .. Enumerable.Range(channel + 1, Math.Min(MaxOthers, streams.Count - 1))
            .Select(other => other % streams.Count),
    ];

    private readonly Dictionary<int, (double NoiseK, bool IsShared)> _byLength = [];

    /// <summary>The means of the good samples on each side.</summary>
    public static (double Before, double After) Levels(Span<float> stream, SampleInterval gap, Gaps gaps) => (
        GapEdgeMean.Before(gap.Start, ReachSamples, gaps).MeanOf(stream),
        GapEdgeMean.From(gap.End, ReachSamples, gaps).MeanOf(stream));

    /// <summary>With the scatter of the same measure across intervals that hold no glitch.</summary>
    public Measured Across(SampleInterval gap)
    {
        var length = (int)uint.Max(16, BitOperations.RoundUpToPowerOf2((uint)gap.Length));
        if (!_byLength.TryGetValue(length, out var known))
        {
            _byLength[length] = known = Probe(length);
        }

        return new Measured(OwnJump(gap) - (known.IsShared ? SharedJump(gap) : 0), known.NoiseK);
    }

    private (double NoiseK, bool IsShared) Probe(int length)
    {
        SampleInterval[] probes =
        [
            .. from probe in Enumerable.Range(1, Probes)
               let start = (int)((long)Math.Max(0, gaps.SampleCount - length) * probe / (Probes + 1))
               select new SampleInterval(start, Math.Min(gaps.SampleCount, start + length)),
        ];
        var aloneK = RobustStatistics.Scatter(Array.ConvertAll(probes, OwnJump));
        var apartK = RobustStatistics.Scatter(Array.ConvertAll(probes, probe => OwnJump(probe) - SharedJump(probe)));
        return apartK < MaxScatterRatio * aloneK ? (apartK, true) : (aloneK, false);
    }

    private double OwnJump(SampleInterval gap)
    {
        var (before, after) = Levels(streams.Of(channel), gap, gaps);
        return after - before;
    }

    /// <summary>The others' gaps are bridged, and the median rejects their glitches.</summary>
    private double SharedJump(SampleInterval gap) => RobustStatistics.Median(
        MeansOfOthers(GapEdgeMean.From(gap.End, ReachSamples, gaps))
            .Zip(MeansOfOthers(GapEdgeMean.Before(gap.Start, ReachSamples, gaps)), (after, before) => after - before));

    /// <summary>Over the samples that are good in this channel.</summary>
    private double[] MeansOfOthers(GapEdgeMean edge)
    {
        var (start, end) = edge.Window;
        SampleInterval[] leftOut =
        [
            .. from gap in edge.GoodCount < edge.Window.Length ? gaps.All : []
               where gap.End > start && gap.Start < end
               select new SampleInterval(Math.Max(start, gap.Start), Math.Min(end, gap.End)),
        ];
        double Sum(int other, SampleInterval interval) => TensorPrimitives.Sum<float>(interval.Of(streams.Of(other)));
        return Array.ConvertAll(
            _others, other => (Sum(other, edge.Window) - leftOut.Sum(gap => Sum(other, gap))) / edge.GoodCount);
    }
}
