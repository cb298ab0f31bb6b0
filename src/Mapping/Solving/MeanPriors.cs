using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>Zero-mean Gaussian priors on the field's mean I, Q and U, which the streams barely constrain.</summary>
/// <remarks>
/// No stream's offset is known, so the prior on the mean of I only pins a number that is free. Without a plate, only
/// the slow turn of the sky measures the means of Q and U, and 1/f noise can make their error a hundred times the white
/// level, which shows as a false gradient. Their prior is as wide as the map's own polarization, so where they are well
/// measured, or bright, it does nothing.
/// </remarks>
internal sealed class MeanPriors
{
    /// <summary>A convention: the fraction of a coarse map's mean square that is expected in its mean.</summary>
    private const double MeanPowerFraction = 0.1;

    private readonly double[][] _constraints;

    public MeanPriors(double[] map, PixelSet pixels, PixelMatrices matrices, bool onPolarization)
    {
        var ofI = new double[map.Length];
        for (var pixel = 0; pixel < matrices.Blocks.Length; pixel++)
        {
            ofI[3 * pixel] = matrices.Blocks[pixel].II;
        }

        TensorPrimitives.Divide(ofI, Math.Sqrt(TensorPrimitives.Sum<double>(ofI)), ofI);
        _constraints = onPolarization && matrices.Stokes == StokesSet.Iqu
            ? [ofI, .. OfPolarization(map, pixels, matrices)]
            : [ofI];
    }

    /// <summary>The maps c for which the priors add (c · m)² to χ².</summary>
    public IReadOnlyList<double[]> Constraints => _constraints;

    /// <summary>result += Σ c (c · correction).</summary>
    public void AddProduct(ReadOnlySpan<double> correction, Span<double> result) =>
        Add(_constraints, correction, 1, result);

    /// <summary>
    /// rightHandSide −= Σ c (c · map), for Q and U. The mean of I stays where it is: pulling it to zero under each
    /// pass's new weights would count as a change of the map.
    /// </summary>
    public void AddPull(ReadOnlySpan<double> map, Span<double> rightHandSide) =>
        Add(_constraints.AsSpan(1), map, -1, rightHandSide);

    private static void Add(
        ReadOnlySpan<double[]> constraints, ReadOnlySpan<double> map, double gain, Span<double> result)
    {
        foreach (var constraint in constraints)
        {
            TensorPrimitives.MultiplyAdd(constraint, gain * TensorPrimitives.Dot(constraint, map), result, result);
        }
    }

    private static double[][] OfPolarization(double[] map, PixelSet pixels, PixelMatrices matrices)
    {
        double[] ofQ = new double[map.Length], ofU = new double[map.Length];
        var cells = new (double Weight, double Q, double U)[pixels.Grid.CellCount];
        for (var (pixel, k) = (0, 0); k < map.Length; pixel++, k += 3)
        {
            if (matrices.Solved[pixel])
            {
                var weight = ofQ[k + 1] = ofU[k + 2] = 2 / (matrices.Inverses[pixel].QQ + matrices.Inverses[pixel].UU);
                ref var cell = ref cells[pixels.Stencils[pixel].Cell];
                cell = (cell.Weight + weight, cell.Q + weight * map[k + 1], cell.U + weight * map[k + 2]);
            }
        }

        // Fine detail says nothing of the mean, so the power is that of the cells' means, and at least their noise.
        var seen = Array.FindAll(cells, cell => cell.Weight > 0);
        var power = seen.Sum(cell => Math.Max(1, (cell.Q * cell.Q + cell.U * cell.U) / 2 / cell.Weight));
        var scale = seen is [] ? 0 : 1 / Math.Sqrt(MeanPowerFraction * power * seen.Sum(cell => cell.Weight));
        TensorPrimitives.Multiply(ofQ, scale, ofQ);
        TensorPrimitives.Multiply(ofU, scale, ofU);
        return [ofQ, ofU];
    }
}
