using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace PolActors.Mapping.Solving;

/// <summary>
/// The second level of PCG's preconditioner: Z (E⁻¹ − (Zᵀ M Z)⁻¹) Zᵀ, where Z spreads each cell of a coarse grid over
/// its pixels. It solves at once for the large scales, which 1/f noise makes slow, and is zero for white noise.
/// </summary>
internal sealed class CoarseCorrection
{
    /// <summary>E is singular in the mean of I, and made of floats. This share of Zᵀ M Z keeps it positive.</summary>
    private const double LeastRidge = 3e-5;

    private readonly CoarseGrid _grid;
    private readonly SymmetricBlock[] _whiteInverses;
    private readonly Cholesky<double> _factor;
    private readonly double[] _coarse;
    private readonly Vector<double> _coarseVector;
    private readonly Vector<double> _solution;

    /// <param name="lowerTriangle">The total of a <see cref="CoarseStep"/>.</param>
    public CoarseCorrection(CoarseGrid grid, double[] lowerTriangle, PixelMatrices matrices, MeanPriors priors)
    {
        var size = 3 * grid.CellCount;
        (_grid, _coarse) = (grid, new double[size]);
        (_coarseVector, _solution) = (Vector<double>.Build.Dense(_coarse), Vector<double>.Build.Dense(size));
        var white = new SymmetricBlock[grid.CellCount];
        for (var cell = 0; cell < white.Length; cell++)
        {
            foreach (var block in matrices.Blocks.AsSpan(grid.Starts[cell]..grid.Starts[cell + 1]))
            {
                white[cell] += block;
            }
        }

        _whiteInverses = Array.ConvertAll(white, cell => cell.PseudoInvert(PixelMatrices.LeastReciprocalCondition).Inverse);
        var matrix = Matrix<double>.Build.Dense(size, size, (i, j) => lowerTriangle[Math.Min(i, j) * size + Math.Max(i, j)]);
        foreach (var constraint in priors.Constraints)
        {
            Restrict(constraint);
            matrix += _coarseVector.OuterProduct(_coarseVector);
        }

        _factor = Factor(matrix, white, LeastRidge);
    }

    /// <summary>result += the correction for this residual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> residual, Span<double> result)
    {
        Restrict(residual);
        _factor.Solve(_coarseVector, _solution);
        for (var (cell, k) = (0, 0); cell < _whiteInverses.Length; cell++, k += 3)
        {
            var (i, q, u) = _whiteInverses[cell].Times(_coarse[k], _coarse[k + 1], _coarse[k + 2]);
            (i, q, u) = (_solution[k] - i, _solution[k + 1] - q, _solution[k + 2] - u);
            for (var p = 3 * _grid.Starts[cell]; p < 3 * _grid.Starts[cell + 1]; p += 3)
            {
                (result[p], result[p + 1], result[p + 2]) = (result[p] + i, result[p + 1] + q, result[p + 2] + u);
            }
        }
    }

    private static Cholesky<double> Factor(Matrix<double> matrix, SymmetricBlock[] white, double ridge)
    {
        // A cell with no weight at all still needs a positive diagonal.
        var least = 1e-3 * white.Average(cell => cell.II);
        var diagonal = Vector<double>.Build.Dense(matrix.RowCount, k => ridge * Math.Max(least, white[k / 3].II));
        try
        {
            return (matrix + Matrix<double>.Build.DenseOfDiagonalVector(diagonal)).Cholesky();
        }
        catch (ArgumentException) when (ridge < 1e3)
        {
            return Factor(matrix, white, 10 * ridge);
        }
    }

    /// <summary>Zᵀ map.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Restrict(ReadOnlySpan<double> map)
    {
        for (var cell = 0; cell < _grid.CellCount; cell++)
        {
            double i = 0, q = 0, u = 0;
            for (var p = 3 * _grid.Starts[cell]; p < 3 * _grid.Starts[cell + 1]; p += 3)
            {
                (i, q, u) = (i + map[p], q + map[p + 1], u + map[p + 2]);
            }

            (_coarse[3 * cell], _coarse[3 * cell + 1], _coarse[3 * cell + 2]) = (i, q, u);
        }
    }
}
