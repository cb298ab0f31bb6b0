using System.Numerics;
using System.Numerics.Tensors;
using PolActors.Mapping.Chunks;
using PolActors.Readout.Fitting;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Measures how far a residual jumps across a gap. Noise that the channels share would hide a step that harms the map,
/// as the weights cancel the one and not the other. So where it helps, the median jump of other channels comes off.
/// </summary>
/// <param name="gaps">The channel's own, in which its stream is zero.</param>
internal sealed class JumpGauge(ChunkResidual streams, int channel, Gaps gaps)
{
    private const int ReachSamples = 64;
    private const int Probes = 64;
    private const int MostOthers = 7;

    /// <summary>So few probes would often show a smaller gain than this by chance.</summary>
    private const double MostScatterLeft = 0.75;

    private readonly int[] _others =
    [
        .. Enumerable.Range(channel + 1, Math.Min(MostOthers, streams.Count - 1))
            .Select(other => other % streams.Count),
    ];

    private readonly Dictionary<int, (double NoiseK, bool IsShared)> _byLength = [];

    /// <summary>The means of the good samples on each side.</summary>
    public static (double Before, double After) Levels(Span<float> stream, Stretch gap, Gaps gaps) => (
        Anchor.Before(gap.Start, ReachSamples, gaps).MeanOf(stream),
        Anchor.From(gap.End, ReachSamples, gaps).MeanOf(stream));

    /// <summary>With the scatter of the same measure across stretches that hold no glitch.</summary>
    public Measured Across(Stretch gap)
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
        Stretch[] probes =
        [
            .. from probe in Enumerable.Range(1, Probes)
               let start = (int)((long)Math.Max(0, gaps.SampleCount - length) * probe / (Probes + 1))
               select new Stretch(start, Math.Min(gaps.SampleCount, start + length)),
        ];
        var aloneK = Robust.Scatter(Array.ConvertAll(probes, OwnJump));
        var apartK = Robust.Scatter(Array.ConvertAll(probes, probe => OwnJump(probe) - SharedJump(probe)));
        return apartK < MostScatterLeft * aloneK ? (apartK, true) : (aloneK, false);
    }

    private double OwnJump(Stretch gap)
    {
        var (before, after) = Levels(streams.Of(channel), gap, gaps);
        return after - before;
    }

    /// <summary>The others' gaps are bridged, and the median passes over their glitches.</summary>
    private double SharedJump(Stretch gap) => Robust.Median(
        MeansOfOthers(Anchor.From(gap.End, ReachSamples, gaps))
            .Zip(MeansOfOthers(Anchor.Before(gap.Start, ReachSamples, gaps)), (after, before) => after - before));

    /// <summary>Over the samples that are good in this channel.</summary>
    private double[] MeansOfOthers(Anchor anchor)
    {
        var (start, end) = anchor.Window;
        Stretch[] leftOut =
        [
            .. from gap in anchor.GoodCount < anchor.Window.Length ? gaps.All : []
               where gap.End > start && gap.Start < end
               select new Stretch(Math.Max(start, gap.Start), Math.Min(end, gap.End)),
        ];
        double Sum(int other, Stretch stretch) => TensorPrimitives.Sum<float>(stretch.Of(streams.Of(other)));
        return Array.ConvertAll(
            _others, other => (Sum(other, anchor.Window) - leftOut.Sum(gap => Sum(other, gap))) / anchor.GoodCount);
    }
}
