using MathNet.Numerics.Statistics;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fitting;

namespace PolActors.Mapping.Cleaning;

/// <summary>Tests whether a residual is stationary and Gaussian, from samples of its contrast in each part.</summary>
internal static class NoiseStatistics
{
    /// <summary>A convention. Each part's level is good to 5%, so chance gives about 1.2.</summary>
    public const double MaxLevelRatio = 1.6;

    /// <summary>A convention. Chance gives ±0.1.</summary>
    public const double MaxKurtosis = 0.7;

    /// <summary>Three times the ±0.05 that chance gives a correlation over one part.</summary>
    private const double MaxAmplitudeCorrelation = 0.15;

    private const int Parts = 8;
    private const int ProbesInPart = 512;

    /// <param name="feed">The live channels of one feed.</param>
    /// <returns>
    /// For each, the loudest part's level over the quietest's, and the parts' median excess kurtosis. They are 1 and 0
    /// where too little is good to tell.
    /// </returns>
    public static IEnumerable<(double LevelRatio, double Kurtosis)> Of(ChunkResidual streams, int[] feed, Gaps[] gaps)
    {
        double[][] probes = [.. feed.Select(channel => Probe(streams.Of(channel), gaps[channel]))];
        return probes.Select((own, k) => Of(own, probes.Length > 1 ? probes[1 - k] : null));
    }

    /// <summary>NaN in and beside the gaps.</summary>
    private static double[] Probe(ReadOnlySpan<float> stream, Gaps gaps)
    {
        var stride = Math.Max(3, stream.Length / (Parts * ProbesInPart));
        var probes = new double[Math.Min(Parts, stream.Length / stride / ProbesInPart) * ProbesInPart];
        for (var (k, t) = (0, 0); k < probes.Length; k++, t += stride)
        {
            var isClear = gaps.AreAllGood(new SampleInterval(t - 2 * GlitchFilter.Reach, t + 2 * GlitchFilter.Reach));
            probes[k] = isClear ? GlitchFilter.At(stream, t, 1) : double.NaN;
        }

        return probes;
    }

    /// <summary>Whether the variance of both bolometers rises together, which indicates unmapped sky.</summary>
    private static bool AreAmplitudesCorrelated(double[] own, double[] partner)
    {
        var both = own.Zip(partner).Where(pair => double.IsFinite(pair.First + pair.Second)).ToArray();
        return Correlation.Pearson(
            both.Select(pair => Math.Abs(pair.First)), both.Select(pair => Math.Abs(pair.Second)))
            > MaxAmplitudeCorrelation;
    }

    /// <param name="partner">Its 3σ outliers are taken as unmapped sky, and are left out.</param>
    private static (double LevelRatio, double Kurtosis) Of(double[] own, double[]? partner)
    {
        var (levels, kurtoses) = (new List<double>(), new List<double>());
        for (var first = 0; first < own.Length; first += ProbesInPart)
        {
            var beside = partner?[first..(first + ProbesInPart)] ?? new double[ProbesInPart];
            if (partner is not null && AreAmplitudesCorrelated(own[first..(first + ProbesInPart)], beside))
            {
                continue;
            }

            var outlierLimit = 3 * RobustStatistics.Scatter(beside);
            double[] part =
            [
                .. own[first..(first + ProbesInPart)]
                    .Where((probe, k) => double.IsFinite(probe) && !(Math.Abs(beside[k]) > outlierLimit)),
            ];
            if (2 * part.Length > ProbesInPart && RobustStatistics.Scatter(part) is > 0 and var level)
            {
                levels.Add(level);
                kurtoses.Add(part.Kurtosis());
            }
        }

        return (levels.Count > 1 ? levels.Max() / levels.Min() : 1, 2 * levels.Count > Parts ? kurtoses.Median() : 0);
    }
}
