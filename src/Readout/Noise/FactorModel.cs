using System.Numerics;
using MathNet.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>
/// A measured covariance as diag(<see cref="Own"/>) + Σ l l†, with only the factors l that stand above what chance
/// gives. It is always well conditioned, however few modes were measured, and its inverse costs little to apply.
/// </summary>
internal sealed record FactorModel(double[] Own, Complex[][] Factors)
{
    public const int MaxFactors = 6;

    /// <summary>
    /// Ignoring a factor weaker than this, over the streams' own noise, costs a map under 1% of its noise.
    /// </summary>
    private const double MinStrength = 1.5;

    /// <summary>The filter works in floats, so it cannot cancel a shared noise more deeply than this.</summary>
    private const double MinOwnShare = 1e-6;
    private const int MaxRefinements = 24;
    private const int PowerIterations = 12;

    /// <param name="covariance">Hermitian, with a positive diagonal.</param>
    /// <param name="modes">How many independent samples it is the mean of.</param>
    public static FactorModel Fit(Complex[,] covariance, double modes)
    {
        var size = covariance.GetLength(0);
        var model = new FactorModel([.. Enumerable.Range(0, size).Select(i => covariance[i, i].Real)], []);

        // Marchenko and Pastur's edge is the greatest eigenvalue that chance gives.
        var threshold = Math.Max(MinStrength, 1.25 * Math.Pow(1 + Math.Sqrt(size / modes), 2));
        for (var rank = 1; rank <= Math.Min(MaxFactors, size - 1) && MayHave(threshold, covariance); rank++)
        {
            var (wider, strength) = Refine(covariance, model.Own, rank);
            if (!(strength > threshold))
            {
                break;
            }

            model = wider;
            for (var (round, isSettled) = (0, false); round < MaxRefinements && !isSettled; round++)
            {
                (var before, model) = (model.Own, Refine(covariance, model.Own, rank).Model);
                isSettled = before.Zip(model.Own).All(own => Math.Abs(own.First / own.Second - 1) < 0.02);
            }
        }

        return model;
    }

    /// <summary>
    /// A cheap bound: no eigenvalue of a correlation matrix is further from 1 than its off-diagonal norm.
    /// </summary>
    private static bool MayHave(double strength, Complex[,] covariance)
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

    /// <summary>
    /// Principal components of the covariance, whitened by the last guess of each stream's own noise.
    /// </summary>
    /// <returns>Also the weakest factor's eigenvalue over the mean of those left.</returns>
    private static (FactorModel Model, double Strength) Refine(Complex[,] covariance, double[] own, int rank)
    {
        var (size, rest) = (own.Length, 0.0);
        var whitened = new Complex[size, size];
        for (var i = 0; i < size; i++)
        {
            rest += covariance[i, i].Real / own[i];
            for (var j = 0; j < size; j++)
            {
                whitened[i, j] = covariance[i, j] / Math.Sqrt(own[i] * own[j]);
            }
        }

        (double Value, Complex[] Vector)[] leading = [.. Enumerable.Range(0, rank).Select(_ => TakeLeading(whitened))];
        var floor = Math.Max(rest - leading.Sum(pair => pair.Value), MinOwnShare * rest) / (size - rank);
        var factors = Array.ConvertAll(leading, pair =>
            pair.Vector.Select((part, i) => part * Math.Sqrt(own[i] * Math.Max(0, pair.Value - floor))).ToArray());
        double OwnOf(int i) => Math.Max(
            MinOwnShare * covariance[i, i].Real,
            covariance[i, i].Real - factors.Sum(factor => factor[i].MagnitudeSquared()));
        return (new([.. Enumerable.Range(0, size).Select(OwnOf)], factors), leading.Min(pair => pair.Value) / floor);
    }

    /// <summary>Finds the leading eigenvector by power iteration, and takes it out of the matrix.</summary>
    private static (double Value, Complex[] Vector) TakeLeading(Complex[,] matrix)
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
