using System.Numerics;
using System.Numerics.Tensors;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fitting;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Measures how far a residual jumps across a gap. Noise that the channels share would hide a step that harms the map,
/// as the weights cancel the one and not the other. So where it helps, the median jump of other channels comes off.
/// </summary>
/// <param name="gaps">The channel's own, in which its stream is zero.</param>
internal sealed class StepEstimator(ChunkResidual streams, int channel, Gaps gaps)
{
    private const int ReachSamples = 64;
    private const int Probes = 64;
    private const int MaxOthers = 7;

    /// <summary>So few probes would often show a smaller gain than this by chance.</summary>
    private const double MaxScatterLeft = 0.75;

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

    /// <summary>With the scatter of the same measure across stretches that hold no glitch.</summary>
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
        return apartK < MaxScatterLeft * aloneK ? (apartK, true) : (aloneK, false);
    }

    private double OwnJump(SampleInterval gap)
    {
        var (before, after) = Levels(streams.Of(channel), gap, gaps);
        return after - before;
    }

    /// <summary>The others' gaps are bridged, and the median passes over their glitches.</summary>
    private double SharedJump(SampleInterval gap) => RobustStatistics.Median(
        MeansOfOthers(GapEdgeMean.From(gap.End, ReachSamples, gaps))
            .Zip(MeansOfOthers(GapEdgeMean.Before(gap.Start, ReachSamples, gaps)), (after, before) => after - before));

    /// <summary>Over the samples that are good in this channel.</summary>
    private double[] MeansOfOthers(GapEdgeMean anchor)
    {
        var (start, end) = anchor.Window;
        SampleInterval[] leftOut =
        [
            .. from gap in anchor.GoodCount < anchor.Window.Length ? gaps.All : []
               where gap.End > start && gap.Start < end
               select new SampleInterval(Math.Max(start, gap.Start), Math.Min(end, gap.End)),
        ];
        double Sum(int other, SampleInterval interval) => TensorPrimitives.Sum<float>(interval.Of(streams.Of(other)));
        return Array.ConvertAll(
            _others, other => (Sum(other, anchor.Window) - leftOut.Sum(gap => Sum(other, gap))) / anchor.GoodCount);
    }
}
