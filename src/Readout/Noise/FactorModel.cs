using System.Numerics;
using MathNet.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>
/// Factor analysis of a covariance: C = diag(<see cref="UniqueVariances"/>) + Σ l l†, with only the significant factors
/// l. It is well conditioned however few modes were measured, and its inverse is cheap to apply.
/// </summary>
internal sealed record FactorModel(double[] UniqueVariances, Complex[][] Factors)
{
    public const int MaxFactors = 6;

    /// <summary>The least eigenvalue ratio that is kept. A weaker factor adds under 1% to a map's noise.</summary>
    private const double MinStrength = 1.5;

    /// <summary>The filter is in single precision, and cannot cancel correlated noise more deeply.</summary>
    private const double MinUniqueFraction = 1e-6;
    // Conventions: the margin over the largest eigenvalue of uncorrelated noise, and when iterations stop.
    private const double EdgeMargin = 1.25, Tolerance = 0.02;
    private const int MaxRefinements = 24, PowerIterations = 12;

    /// <param name="covariance">Hermitian, with a positive diagonal.</param>
    /// <param name="modes">How many independent samples it is the mean of.</param>
    public static FactorModel Fit(Complex[,] covariance, double modes)
    {
        var size = covariance.GetLength(0);
        var model = new FactorModel([.. Enumerable.Range(0, size).Select(i => covariance[i, i].Real)], []);

        // Uncorrelated streams give eigenvalues up to the Marchenko-Pastur edge, (1 + √(size / modes))².
        var threshold = Math.Max(MinStrength, EdgeMargin * Math.Pow(1 + Math.Sqrt(size / modes), 2));
        for (var rank = 1; rank <= Math.Min(MaxFactors, size - 1) && MayHaveFactor(threshold, covariance); rank++)
        {
            var (wider, strength) = Refine(covariance, model.UniqueVariances, rank);
            if (!(strength > threshold))
            {
                break;
            }

            model = wider;
            for (var (round, hasConverged) = (0, false); round < MaxRefinements && !hasConverged; round++)
            {
                (var before, model) = (model.UniqueVariances, Refine(covariance, model.UniqueVariances, rank).Model);
                hasConverged = before.Zip(model.UniqueVariances, (a, b) => Math.Abs(a / b - 1)).All(d => d < Tolerance);
            }
        }

        return model;
    }

    /// <summary>A cheap bound: a correlation matrix's eigenvalues lie within its off-diagonal norm of 1.</summary>
    private static bool MayHaveFactor(double strength, Complex[,] covariance)
    {
        var (size, sum) = (covariance.GetLength(0), 0.0);
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < i; j++)
            {
                sum += 2 * covariance[i, j].MagnitudeSquared() / (covariance[i, i].Real * covariance[j, j].Real);
            }
        }

        var greatest = 1 + Math.Sqrt(sum * (size - 1) / size);
        return greatest * (size - 1) > strength * (size - greatest);
    }

    /// <summary>Principal components of the covariance, whitened by the current unique variances.</summary>
    /// <returns>Also the weakest factor's eigenvalue over the mean of those left.</returns>
    private static (FactorModel Model, double Strength) Refine(Complex[,] covariance, double[] unique, int rank)
    {
        var (size, rest) = (unique.Length, 0.0);
        var whitened = new Complex[size, size];
        for (var i = 0; i < size; i++)
        {
            rest += covariance[i, i].Real / unique[i];
            for (var j = 0; j < size; j++)
            {
                whitened[i, j] = covariance[i, j] / Math.Sqrt(unique[i] * unique[j]);
            }
        }

        (double Value, Complex[] Vector)[] leading = [.. Enumerable.Range(0, rank).Select(_ => Deflate(whitened))];
        var floor = Math.Max(rest - leading.Sum(pair => pair.Value), MinUniqueFraction * rest) / (size - rank);
        var factors = Array.ConvertAll(leading, pair =>
            pair.Vector.Select((part, i) => part * Math.Sqrt(unique[i] * Math.Max(0, pair.Value - floor))).ToArray());
        double UniqueVariance(int i) => Math.Max(
            MinUniqueFraction * covariance[i, i].Real,
            covariance[i, i].Real - factors.Sum(factor => factor[i].MagnitudeSquared()));
        return (new([.. Enumerable.Range(0, size).Select(UniqueVariance)], factors),
            leading.Min(pair => pair.Value) / floor);
    }

    /// <summary>Finds the leading eigenvector by power iteration, and deflates the matrix.</summary>
    private static (double Value, Complex[] Vector) Deflate(Complex[,] matrix)
    {
        var size = matrix.GetLength(0);
        var (value, vector, next) = (0.0, new Complex[size], new Complex[size]);
        double RowPower(int i) => Enumerable.Range(0, size).Sum(j => matrix[i, j].MagnitudeSquared());
        vector[Enumerable.Range(0, size).MaxBy(RowPower)] = 1;
        for (var iteration = 0; iteration <= PowerIterations; iteration++)
        {
            value = 0;
            for (var i = 0; i < size; i++)
            {
                next[i] = 0;
                for (var j = 0; j < size; j++)
                {
                    next[i] += matrix[i, j] * vector[j];
                }

                value += (Complex.Conjugate(vector[i]) * next[i]).Real;
            }

            // M v / √(v† M v) is a column of a Cholesky factor, so what is left stays positive.
            var scale = 1 / Math.Sqrt(
                Math.Max(double.Epsilon, iteration < PowerIterations ? next.Sum(z => z.MagnitudeSquared()) : value));
            for (var i = 0; i < size; i++)
            {
                vector[i] = next[i] * scale;
            }
        }

        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                matrix[i, j] -= vector[i] * Complex.Conjugate(vector[j]);
            }
        }

        var power = Math.Max(double.Epsilon, vector.Sum(z => z.MagnitudeSquared()));
        return (power, Array.ConvertAll(vector, part => part / Math.Sqrt(power)));
    }
}
