using MathNet.Numerics.LinearAlgebra;

namespace PolActors.Numerics.Fitting;

/// <summary>Why a minimization stopped.</summary>
internal enum FitStop
{
    /// <summary>No step lowers χ² by enough to matter.</summary>
    Converged,
    OutOfIterations,

    /// <summary>The model has no finite value at even the shortest step from here.</summary>
    NotFinite,
}

/// <summary>The minimum of a sum of squares.</summary>
/// <param name="Covariance">
/// (JᵀJ)⁻¹ times the reduced χ², so the errors follow the scatter that was seen. Huge for an unconstrained parameter.
/// </param>
/// <param name="Residuals">Of every point, rejected ones too.</param>
/// <param name="Rejected">The indices of the points that were left out, in order.</param>
internal sealed record LeastSquaresFit(
    double[] Parameters, Matrix<double> Covariance, double[] Residuals, int[] Rejected, FitQuality Quality,
    FitStop Stop)
{
    public Measured this[int parameter] => new(Parameters[parameter], Math.Sqrt(Covariance[parameter, parameter]));

    /// <summary>A function of the parameters, with its error to first order: √(∇fᵀ C ∇f).</summary>
    public Measured Derive(Func<double[], double> function)
    {
        // Any step serves that is far below an error and far above rounding.
        const double StepInErrors = 1e-3;
        var value = function(Parameters);
        var gradient = Vector<double>.Build.Dense(Parameters.Length, k =>
        {
            double[] perturbed = [.. Parameters];
            perturbed[k] += StepInErrors * this[k].Error;
            return perturbed[k] == Parameters[k] ? 0 : (function(perturbed) - value) / (perturbed[k] - Parameters[k]);
        });
        return new(value, Math.Sqrt(Math.Max(0, gradient * Covariance * gradient)));
    }
}

/// <summary>How well a model fits the points that were kept.</summary>
/// <param name="ChiSquared">The sum of squared residuals, each over its error, or over 1 if none was given.</param>
internal sealed record FitQuality(double ChiSquared, int DegreesOfFreedom, int RejectedPoints = 0)
{
    /// <summary>Near 1 if the model and the errors are right.</summary>
    public double ReducedChiSquared => DegreesOfFreedom > 0 ? ChiSquared / DegreesOfFreedom : double.NaN;
}
