namespace PolActors.Numerics.Fitting;

/// <summary>How well a model fits the points that were kept.</summary>
/// <param name="ChiSquared">The sum of squared residuals, each over its error, or over 1 if none was given.</param>
internal sealed record FitQuality(double ChiSquared, int DegreesOfFreedom, int RejectedPoints = 0)
{
    /// <summary>Near 1 if the model and the errors are right.</summary>
    public double ReducedChiSquared => DegreesOfFreedom > 0 ? ChiSquared / DegreesOfFreedom : double.NaN;
}
