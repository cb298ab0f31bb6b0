using System.Runtime.InteropServices;
using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>
/// A map on its way to the solution, with the two moves that take it there: weighing, and descending.
/// </summary>
internal sealed class MapEstimate(IStepRunner runner, SolveOptions options, PixelSet pixels)
{
    /// <summary>The coarse matrix only guides the solver, so it serves until the noise has changed this much.</summary>
    private const double StaleNoiseChange = 0.8;

    private readonly double[] _map = new double[3 * pixels.Count];
    private readonly List<IterationRecord> _iterations = [];

    /// <summary>Says from a descent's iterations so far how it ended, or null to go on.</summary>
    /// <param name="gain">How far χ² has fallen in them, for each number in the map.</param>
    public delegate SolveOutcome? Judge(ReadOnlySpan<IterationRecord> iterations, double gain);

    public PixelSet Pixels => pixels;

    /// <summary>A map to go on from, in place of zeros. It is copied.</summary>
    public ReadOnlySpan<double> Start { init => value.CopyTo(_map); }

    public IReadOnlyList<IterationRecord> Iterations => _iterations;

    /// <summary>From 1; 0 while the first map is binned.</summary>
    public int Pass { get; set; }

    /// <summary>What to divide each channel's data by; null for 1.</summary>
    public double[]? Gains { get; set; }

    /// <summary>The coarse matrix, and the noise that it was made for.</summary>
    public (double[] Matrix, ChunkNoise[] Noise)? Coarse { get; set; }

    /// <summary>Hears of each iteration that was not read from a checkpoint, with a way to have the map.</summary>
    public Action<IterationRecord, Func<SolvedMap>>? Iterated { get; init; }

    public SolvedMap MapUnder(PassEquations equations) =>
        SolvedMapBuilder.Build(runner.Run.Nside, pixels, _map, equations.Hits, equations.Matrices);

    /// <summary>
    /// The first map has white weights. Any that followed spectra with the sky in them would lose it.
    /// </summary>
    public async Task<PassEquations> BinAsync()
    {
        var equations = await WeighAsync(earlier: null, fixedNoise: null);
        equations.Matrices.Solve(equations.RightHandSide, _map);
        return equations;
    }

    /// <param name="fixedNoise">Null to estimate the noise anew.</param>
    public async Task<PassEquations> WeighAsync(PassEquations? earlier, IReadOnlyList<ChunkNoise>? fixedNoise) =>
        PassEquations.From(await PerformAsync(ResidualAfter(earlier, fixedNoise)));

    public ResidualStep ResidualAfter(PassEquations? earlier, IReadOnlyList<ChunkNoise>? fixedNoise) =>
        new(pixels, _map, earlier?.Matrices.Solved ?? new bool[pixels.Count], fixedNoise ?? earlier?.Noise)
        {
            KeepsNoise = fixedNoise is not null,
            IgnoresSharing = Pass == 1 && options.Passes != 1,
            Gains = Gains,
            Realization = options.Realization,
        };

    /// <summary>Solves Aᵀ N⁻¹ A δ = Aᵀ N⁻¹ (d − A m), adding δ to the map as it goes.</summary>
    public async Task<SolveOutcome> DescendAsync(PassEquations equations, Judge judge)
    {
        // The prior takes its width from the map, so it waits until the map has its largest scales.
        var priors = new MeanPriors(_map, pixels, equations.Matrices, options.UsesPrior && Coarse is not null);
        priors.AddProduct(_map, -1, equations.RightHandSide);
        var coarse = options.Solver == SolverKind.Pcg ? await CoarseCorrectionAsync(equations, priors) : null;
        var descent = new Descent(options.Solver, equations.Matrices, equations.RightHandSide, coarse);
        var step = new ProductStep(pixels, descent.Direction, equations.Noise);
        var (product, first) = (new double[_map.Length], _iterations.Count);
        var mapNow = () => MapUnder(equations);
        while (true)
        {
            var total = await PerformAsync(step);
            total.Layers[0].CopyTo(product);
            priors.AddProduct(descent.Direction, 1, product);
            var correction = descent.Advance(product, _map);
            _iterations.Add(new IterationRecord(Pass, _iterations.Count + 1, correction, descent.RelativeResidual));
            if (!total.IsRecalled)
            {
                Iterated?.Invoke(_iterations[^1], mapNow);
            }

            var gain = descent.ChiSquaredGain / equations.Matrices.Rank;
            if (judge(CollectionsMarshal.AsSpan(_iterations)[first..], gain) is { } outcome)
            {
                return outcome;
            }
        }
    }

    public ValueTask<StepTotal> PerformAsync(SolveStep step) =>
        runner.PerformAsync(step with { Pass = Pass, Iteration = _iterations.Count });

    private async Task<CoarseCorrection> CoarseCorrectionAsync(PassEquations equations, MeanPriors priors)
    {
        if (Coarse is not { } coarse || equations.NoiseChangeFrom(coarse.Noise) > StaleNoiseChange)
        {
            var total = await PerformAsync(new CoarseStep(pixels.Grid, equations.Noise));
            Coarse = coarse = (total.Layers[0].ToArray(), equations.Noise);
        }

        return new CoarseCorrection(pixels, coarse.Matrix, equations.Matrices, priors);
    }
}
