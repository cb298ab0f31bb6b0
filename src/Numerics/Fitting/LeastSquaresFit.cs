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
/// (JᵀJ)⁻¹ times the reduced χ², so the errors follow the scatter that was seen. Huge for what the data do not fix.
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
            double[] moved = [.. Parameters];
            moved[k] += StepInErrors * this[k].Error;
            return moved[k] == Parameters[k] ? 0 : (function(moved) - value) / (moved[k] - Parameters[k]);
        });
        return new(value, Math.Sqrt(Math.Max(0, gradient * Covariance * gradient)));
    }
}
