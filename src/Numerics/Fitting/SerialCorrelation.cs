using System.Numerics.Tensors;

namespace PolActors.Numerics.Fitting;

/// <summary>Lag-1 autocorrelation shows a drift or a wrong model, which does not average down.</summary>
internal static class SerialCorrelation
{
    /// <summary>
    /// ρ = Σ rₜ rₜ₊₁ / Σ rₜ², or 0 if chance could explain it. For white noise ρ scatters by 1 / √n, and passes 2.5
    /// times that in 0.6% of fits.
    /// </summary>
    public static double Of(ReadOnlySpan<double> residuals)
    {
        var correlation =
            TensorPrimitives.Dot(residuals[1..], residuals[..^1]) / TensorPrimitives.SumOfSquares(residuals);
        return correlation > 2.5 / Math.Sqrt(residuals.Length) ? correlation : 0;
    }

    /// <summary>
    /// What it multiplies a standard error by: √((1 + ρ) / (1 − ρ)), as for the mean of a first-order autoregression.
    /// By convention it leaves four independent points.
    /// </summary>
    public static double ErrorFactor(ReadOnlySpan<double> residuals)
    {
        const double MinIndependentPoints = 4;
        var correlation = Of(residuals);
        var maxPerPoint = Math.Max(1, residuals.Length / MinIndependentPoints);
        return Math.Sqrt(Math.Min((1 + correlation) / (1 - correlation), maxPerPoint));
    }
}
