using MathNet.Numerics.Statistics;

namespace PolActors.Numerics.Fitting;

/// <summary>Statistics that a minority of outliers cannot move. They ignore NaN.</summary>
internal static class RobustStatistics
{
    // 1 / Φ⁻¹(3/4).
    private const double SigmasPerMad = 1.4826;

    public static double Median(IEnumerable<double> values) =>
        ArrayStatistics.MedianInplace([.. values.Where(value => !double.IsNaN(value))]);

    /// <summary>The standard deviation about zero, from the median absolute deviation (MAD).</summary>
    public static double Scatter(IEnumerable<double> residuals) => SigmasPerMad * Median(residuals.Select(Math.Abs));
}
