using MathNet.Numerics.Statistics;

namespace PolActors.Numerics.Fitting;

/// <summary>Statistics that a minority of wild values cannot move. They pass over NaN.</summary>
internal static class RobustStatistics
{
    // 1 / Φ⁻¹(3/4).
    private const double GaussianSigmasPerMedian = 1.4826;

    public static double Median(IEnumerable<double> values) =>
        ArrayStatistics.MedianInplace([.. values.Where(value => !double.IsNaN(value))]);

    /// <summary>The standard deviation about zero, from the median magnitude.</summary>
    public static double Scatter(IEnumerable<double> residuals) =>
        GaussianSigmasPerMedian * Median(residuals.Select(Math.Abs));
}
