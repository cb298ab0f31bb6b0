using PolActors.Mapping.Operators;
using PolActors.Mapping.Steps;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Solving;

/// <summary>
/// The second level of PCG's preconditioner: Z (E⁻¹ − (Zᵀ M Z)⁻¹) Zᵀ, where Z spreads a coarse map over the pixels and
/// E is the whole system on that map. It solves at once for the large scales, which 1/f noise makes slow, and is zero
/// for white noise. Compare Szydlarski, Grigori and Stompor 2014, A&amp;A 572, A39.
/// </summary>
internal sealed class CoarseCorrection
{
    /// <summary>
    /// E is summed from floats, and may be singular. This fraction of its white-noise diagonal, a convention, keeps it
    /// positive definite.
    /// </summary>
    private const double MinRidge = 3e-5;

    /// <summary>A convention that bounds the subtracted term, even at a node that few pixels touch.</summary>
    private const double WhiteRidge = 1e-2;

    private readonly CoarseGrid _grid;
    private readonly Stencil[] _stencils;
    private readonly PackedCholesky _whole;
    private readonly PackedCholesky _white;
    private readonly double[] _coarse;
    private readonly double[] _whiteCoarse;

    /// <param name="matrix">The total of a <see cref="CoarseStep"/>.</param>
    public CoarseCorrection(PixelSet pixels, double[] matrix, PixelMatrices matrices, MeanPriors priors)
    {
        (_grid, _stencils) = (pixels.Grid, pixels.Stencils);
        var size = 3 * _grid.NodeCount;
        (_coarse, _whiteCoarse) = (new double[size], new double[size]);
        double[] whole = [.. matrix], white = WhiteMatrix(matrices);
        foreach (var constraint in priors.Constraints)
        {
            Restrict(constraint);
            for (var i = 0; i < size; i++)
            {
                var row = whole.AsSpan(i * size, size);
                TensorPrimitives.MultiplyAdd(_coarse, _coarse[i], row, row);
            }
        }

        // A node with no weight at all still needs a positive diagonal.
        double[] ridge = [.. Enumerable.Range(0, size).Select(i => white[(i - i % 3) * (size + 1)])];
        TensorPrimitives.Max(ridge, 1e-4 * ridge.Average(), ridge);
        (_whole, _white) = (Factor(whole, ridge, MinRidge), Factor(white, ridge, WhiteRidge));
    }

    /// <summary>result += the correction for this residual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> residual, Span<double> result)
    {
        Restrict(residual);
        _coarse.CopyTo(_whiteCoarse, 0);
        _whole.SolveInPlace(_coarse);
        _white.SolveInPlace(_whiteCoarse);
        TensorPrimitives.Subtract(_coarse, _whiteCoarse, _coarse);
        for (var pixel = 0; pixel < _stencils.Length; pixel++)
        {
            var nodes = _grid.NodesOf(_stencils[pixel].Cell);
            for (var corner = 0; corner < nodes.Length; corner++)
            {
                AddScaled(_coarse.AsSpan(3 * nodes[corner]), _stencils[pixel].Weights[corner], result[(3 * pixel)..]);
            }
        }
    }

    private static PackedCholesky Factor(double[] matrix, double[] ridge, double scale) =>
        PackedCholesky.Of(matrix, ridge, scale)
        ?? (scale < 1e6 ? Factor(matrix, ridge, 10 * scale) : Factor(new double[matrix.Length], ridge, 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(ReadOnlySpan<double> from, double gain, Span<double> to) =>
        (to[0], to[1], to[2]) = (to[0] + gain * from[0], to[1] + gain * from[1], to[2] + gain * from[2]);

    /// <summary>Zᵀ M Z.</summary>
    private double[] WhiteMatrix(PixelMatrices matrices)
    {
        var moments = new CornerMoments(_grid);
        for (var pixel = 0; pixel < _stencils.Length; pixel++)
        {
            moments.Add(_stencils[pixel], matrices.Blocks[pixel]);
        }

        var matrix = new double[_coarse.Length * _coarse.Length];
        moments.AddTo(matrix, _grid.NodeCount, node => node);
        return matrix;
    }

    /// <summary>Zᵀ map.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Restrict(ReadOnlySpan<double> map)
    {
        Array.Clear(_coarse);
        for (var pixel = 0; pixel < _stencils.Length; pixel++)
        {
            var nodes = _grid.NodesOf(_stencils[pixel].Cell);
            for (var corner = 0; corner < nodes.Length; corner++)
            {
                AddScaled(map[(3 * pixel)..], _stencils[pixel].Weights[corner], _coarse.AsSpan(3 * nodes[corner]));
            }
        }
    }
}
