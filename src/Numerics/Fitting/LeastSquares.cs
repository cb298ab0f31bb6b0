using System.Numerics.Tensors;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Numerics.Fitting;

/// <summary>(data − model) / error at each point. A point that is NaN at the start is left out.</summary>
internal delegate double[] ResidualsAt(double[] parameters);

/// <summary>
/// Levenberg and Marquardt's method (Marquardt 1963): each step solves (JᵀJ + λ diag JᵀJ) δ = −Jᵀr. A parameter that
/// the model is not linear in should be of order one or more: fit the logarithm of a time constant.
/// </summary>
/// <remarks>
/// Math.NET 5's minimizer fits simulated responses as well, in 1.7 to 2 times the processor time. But it forms JᵀJ on
/// the thread pool, so on two busy cores 50 records took it over 90 s, and this 3 s. The only cure is a setting for
/// the whole process, and then it takes 1.2 to 1.6 times the processor time.
/// </remarks>
internal static class LeastSquares
{
    // These limits on the work, and the factors by which λ moves, are conventions.
    private const int MaxIterations = 60;
    private const int MaxRejectionRounds = 12;
    private const double MaxDamping = 1e6;

    // A forward difference is then out by about 10⁻⁶ from curvature, and by 10⁻¹⁰ from rounding.
    private const double DifferenceStep = 1e-6;

    // A last step of x standard errors lowers χ² by x² times the reduced χ², so this is 0.03 of an error.
    private const double MinImprovement = 1e-3;

    public static LeastSquaresFit Fit(ResidualsAt residualsAt, double[] start, int maxIterations = MaxIterations) =>
        Minimize(residualsAt, start, [.. residualsAt(start).Select(r => double.IsFinite(r) ? 1.0 : 0)], maxIterations);

    /// <summary>Leaves out the points that lie further from the fit than this many times the scatter.</summary>
    /// <param name="rejectBeyond">Gaussian noise passes 4 at one point in 16,000.</param>
    public static LeastSquaresFit FitRobustly(ResidualsAt residualsAt, double[] start, double rejectBeyond = 4)
    {
        var fit = Fit(residualsAt, start);

        // Cauchy's weights first, since outliers pull a plain fit towards themselves and are masked: each r²
        // counts 1 / (1 + r² / c²). c is twice the scatter, a round figure near the 2.385 that is 95% efficient.
        for (var round = 0; round < MaxRejectionRounds / 2; round++)
        {
            var width = 2 * ScatterOf(fit);
            var weights = fit.Residuals.Select(r => double.IsFinite(r) ? 1 / double.Hypot(1, r / width) : 0);
            fit = Minimize(residualsAt, fit.Parameters, [.. weights]);
        }

        double[] kept = [];
        for (var round = 0; round < MaxRejectionRounds; round++)
        {
            var limit = rejectBeyond * ScatterOf(fit);
            double[] within = [.. fit.Residuals.Select(residual => Math.Abs(residual) <= limit ? 1.0 : 0)];
            if (within.SequenceEqual(kept))
            {
                break;
            }

            fit = Minimize(residualsAt, fit.Parameters, kept = within);
        }

        return fit;
    }

    /// <summary>The derivative of the residuals by each parameter.</summary>
    public static double[][] Jacobian(ResidualsAt residualsAt, double[] parameters, double[] residuals) =>
    [
        .. parameters.Select((value, k) =>
        {
            double[] perturbed = [.. parameters];
            perturbed[k] += DifferenceStep * Math.Max(1, Math.Abs(value));
            var column = residualsAt(perturbed);
            TensorPrimitives.Subtract(column, residuals, column);
            TensorPrimitives.Divide(column, perturbed[k] - value, column);
            return column;
        }),
    ];

    // With few points, the fit pulls the residuals in and their median is uncertain. Exact data lose no point.
    // The factor has the form of Rousseeuw and Leroy's 1 + 5 / (n − p). Adding p to the 5 is a choice, not derived.
    private static double ScatterOf(LeastSquaresFit fit)
    {
        var smallSample = 1 + (fit.Parameters.Length + 5.0) / Math.Max(1, fit.Quality.DegreesOfFreedom);
        var scatter = RobustStatistics.Scatter(fit.Residuals);
        return smallSample * (scatter > 0 ? scatter : fit.Residuals.Where(double.IsFinite).Sum(Math.Abs) + 1e-300);
    }

    private static LeastSquaresFit Minimize(
        ResidualsAt residualsAt, double[] parameters, double[] weights, int maxIterations = MaxIterations)
    {
        double[] Weighted(double[] at)
        {
            var values = residualsAt(at);
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = weights[i] == 0 ? 0 : weights[i] * values[i];
            }

            return values;
        }

        int[] rejected = [.. Enumerable.Range(0, weights.Length).Where(i => weights[i] == 0)];
        var degreesOfFreedom = weights.Length - rejected.Length - parameters.Length;
        var residuals = Weighted(parameters);
        var cost = TensorPrimitives.SumOfSquares(residuals);
        var (damping, iterations) = (1e-6, 0);
        NormalEquations equations;
        double improvement, trialCost = cost;
        bool IsImproving() => improvement > MinImprovement * cost / Math.Max(1, degreesOfFreedom);
        do
        {
            equations = new NormalEquations(Jacobian(Weighted, parameters, residuals));
            for (improvement = 0; improvement == 0 && damping < MaxDamping;)
            {
                double[] trial = [.. parameters.Zip(equations.Solve(residuals, damping), (at, step) => at - step)];
                var trialResiduals = Weighted(trial);
                trialCost = TensorPrimitives.SumOfSquares(trialResiduals);
                damping *= trialCost < cost ? 0.03 : 30;
                if (trialCost < cost)
                {
                    (improvement, parameters, residuals, cost) = (cost - trialCost, trial, trialResiduals, trialCost);
                }
            }
        }
        while (IsImproving() && ++iterations < maxIterations);

        var stop = !double.IsFinite(trialCost) ? FitStop.NotFinite
            : IsImproving() ? FitStop.OutOfIterations
            : FitStop.Converged;
        var quality = new FitQuality(cost, degreesOfFreedom, rejected.Length);
        var covariance = equations.Inverse() * quality.ReducedChiSquared;
        return new(parameters, covariance, residualsAt(parameters), rejected, quality, stop);
    }
}
