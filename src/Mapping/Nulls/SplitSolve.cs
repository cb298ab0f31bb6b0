using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Nulls;

/// <summary>
/// Gives each half of the data its own correction to a solved map. χ² then falls by δᵀ C⁻¹ δ, where δ is the difference
/// of the halves' maps and C is its whole covariance.
/// </summary>
internal sealed class SplitSolve
{
    private const int MaxIterations = 1000;

    /// <summary>The solve ends when this many iterations, a convention, have barely lowered χ².</summary>
    private const int PlateauIterations = 10;

    /// <summary>What counts as barely: this fraction, a convention, of χ²'s own scatter.</summary>
    private const double PlateauFraction = 0.03;

    private readonly PixelSet _pixels;

    /// <summary>The first half's pixels, and then the second's, as in <see cref="_maps"/>.</summary>
    private readonly PixelMatrices _matrices;
    private readonly double[] _maps;
    private readonly double[] _hits;
    private readonly double[] _rightHandSide;

    private SplitSolve(PixelSet pixels, StokesSet stokes, HalfEquations first, HalfEquations second)
    {
        (_pixels, _maps) = (pixels, new double[6 * pixels.Count]);
        _matrices = new PixelMatrices([.. first.Blocks, .. second.Blocks], stokes);
        _hits = [.. first.Hits.Zip(second.Hits, (a, b) => a + b)];
        _rightHandSide = [.. first.RightHandSide, .. second.RightHandSide];
        var whole = new PixelMatrices([.. first.Blocks.Zip(second.Blocks, (a, b) => a + b)]);
        DegreesOfFreedom = Math.Max(0, _matrices.Rank - whole.Rank);
    }

    /// <summary>How many map parameters both halves measure.</summary>
    public long DegreesOfFreedom { get; }

    public double ChiSquared { get; private set; }

    /// <param name="residual">The step that weights what a solved map leaves of the data.</param>
    public static async Task<SplitSolve> RunAsync(IStepRunner runner, ResidualStep residual, Split split)
    {
        var first = HalfEquations.From(await runner.PerformAsync(residual with { Half = new(split, 0) }));
        var second = HalfEquations.From(await runner.PerformAsync(residual with { Half = new(split, 1) }));
        var solve = new SplitSolve(residual.Pixels, runner.Run.Stokes, first, second);
        if (solve.DegreesOfFreedom > 0)
        {
            await solve.IterateAsync(runner, split, residual.Noise!);
        }

        return solve;
    }

    /// <summary>Half of the first map less the second, where both are solved: its noise is like the map's.</summary>
    public SolvedMap Difference(int nside)
    {
        var count = _pixels.Count;
        double[] difference = [.. Enumerable.Range(0, 3 * count).Select(k => (_maps[k] - _maps[3 * count + k]) / 2)];
        var weights = new PixelMatrices(Array.ConvertAll(Weights(), weight => weight * 4), _matrices.Stokes);
        return SolvedMapBuilder.Build(nside, _pixels, difference, _hits, weights);
    }

    public Task<FaultPattern[]> MatchPatternsAsync(IStepRunner runner, ResidualStep residual, Split split)
    {
        var centres = residual.Map[..(3 * _pixels.Count)];
        var observed = new SplitProductStep(_pixels, split, centres, centres, residual.Noise!);
        return new FaultPatterns(runner, observed, _matrices.Inverses, Weights(), _rightHandSide).MatchAsync();
    }

    /// <summary>The white weight of each pixel's difference.</summary>
    private SymmetricBlock[] Weights() =>
    [
        .. from first in Enumerable.Range(0, _pixels.Count)
           let second = _pixels.Count + first
           select _matrices.Solved[first] && _matrices.Solved[second]
               ? (_matrices.Inverses[first] + _matrices.Inverses[second]).PseudoInvert(0).Inverse
               : default,
    ];

    private async Task IterateAsync(IStepRunner runner, Split split, IReadOnlyList<ChunkNoise> noise)
    {
        var solver = new IterativeSolver(SolverKind.Pcg, _matrices, [.. _rightHandSide]);
        var (product, length) = (new double[_maps.Length], _maps.Length / 2);
        var step = new SplitProductStep(_pixels, split, new double[length], new double[length], noise);
        var drops = new List<double>();
        while (drops.Count < MaxIterations && !HasSettled(drops))
        {
            solver.Direction.AsSpan(..length).CopyTo(step.First);
            solver.Direction.AsSpan(length..).CopyTo(step.Second);
            var total = await runner.PerformAsync(step with { Iteration = drops.Count });
            total.Layers[0].CopyTo(product.AsSpan(..length));
            total.Layers[1].CopyTo(product.AsSpan(length..));
            solver.Advance(product, _maps);
            drops.Add(ChiSquared = solver.ChiSquaredDrop);
        }
    }

    private bool HasSettled(List<double> drops) => drops.Count > PlateauIterations
        && drops[^1] - drops[^(PlateauIterations + 1)]
            <= PlateauFraction * drops[^1] * Math.Sqrt(2.0 / DegreesOfFreedom);

    private sealed record HalfEquations(SymmetricBlock[] Blocks, double[] RightHandSide, double[] Hits)
    {
        public static HalfEquations From(StepTotal total) => new(
            total.BlocksAt(ResidualStep.MatrixLayer),
            total.Layers[ResidualStep.RightHandLayer].ToArray(),
            total.Layers[ResidualStep.HitsLayer].ToArray());
    }
}
