using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Mapping.Solving;

/// <summary>
/// A map on its way to the solution, with the two moves that take it there: weighing, and descending.
/// </summary>
internal sealed class MapEstimate(IStepRunner runner, SolveOptions options, PixelSet pixels)
{
    /// <summary>The coarse matrix only guides the solver, so it serves until the noise has changed this much.</summary>
    private const double StaleNoiseChange = 0.8;

    /// <summary>
    /// Glitches and limits are chosen afresh while the map is rough. After so many passes that would only turn
    /// borderline choices to and fro, and the solve would never settle.
    /// </summary>
    private const int ChoosingPasses = 3;

    private readonly double[] _map = new double[3 * pixels.Count];
    private readonly List<IterationRecord> _iterations = [];

    /// <summary>Says from a descent's iterations so far how it ended, or null to go on.</summary>
    /// <param name="gain">How far χ² has fallen in them, for each number in the map.</param>
    public delegate SolveOutcome? LimitEvaluator(ReadOnlySpan<IterationRecord> iterations, double gain);

    public PixelSet Pixels => pixels;

    public SkyModel Model => options.SkyModel ?? SkyModel.Smooth;

    /// <summary>
    /// The binned map's stripes then fill the residual. They would hide glitches, and pass for shared noise.
    /// </summary>
    private bool IsFirstOfSeveral => Pass == 1 && options.Passes != 1;

    private bool HasSlopes => Model == SkyModel.Smooth;

    /// <summary>E, and the hits that it was made for. It is null until the data have been weighed.</summary>
    public (PixelSlopes Operator, double[] Hits)? Slopes { get; set; }

    /// <summary>Each pixel's mean over its samples, which the solver finds.</summary>
    public double[] Means => _map;

    public IReadOnlyList<IterationRecord> Iterations => _iterations;

    /// <summary>From 1; 0 while the first map is binned.</summary>
    public int Pass { get; set; }

    /// <summary>What to divide each channel's data by; null for 1.</summary>
    public double[]? Gains { get; set; }

    /// <summary>The coarse matrix, and the noise that it was made for.</summary>
    public (double[] Matrix, ChunkNoise[] Noise)? Coarse { get; set; }

    /// <summary>
    /// Another map's priors, to hold back corrections of the same modes. They do not pull on this map.
    /// </summary>
    public MeanPriors? Priors { get; set; }

    /// <summary>Hears of each iteration that was not read from a checkpoint, with a way to have the map.</summary>
    public Action<IterationRecord, Func<SolvedMap>>? Iterated { get; init; }

    /// <summary>The map as chunks take it: the values at the pixels' centres, and then any slopes.</summary>
    public double[] Sky() => Expand(_map, new double[(HasSlopes ? 3 : 1) * _map.Length]);

    /// <summary>A map of zeros that goes on from this one's work, with its model unless the options name one.</summary>
    public MapEstimate Blank(SolveOptions its) =>
        new(runner, its with { SkyModel = its.SkyModel ?? Model }, pixels) { Slopes = Slopes, Coarse = Coarse };

    public SolvedMap MapUnder(PassEquations equations) =>
        SolvedMapBuilder.Build(runner.Run.Nside, pixels, Sky(), equations.Hits, equations.Matrices);

    /// <summary>
    /// The first map has white weights. Any that followed spectra with the sky in them would lose it.
    /// </summary>
    public async Task<PassEquations> BinAsync()
    {
        var step = ResidualAfter(earlier: null, fixedNoise: null) with { Bins = true };
        var equations = await WeighAsync(step);

        // Cutting a great pulse may bare lesser ones beside it, which are put to the vote in their turn.
        for (var round = 0; round < GlitchVote.MaxRounds; round++)
        {
            var (noise, changesCuts) = await GlitchVote.AskAsync(this, step.Noise, equations.Noise);
            equations = equations with { Noise = noise };
            if (!changesCuts)
            {
                break;
            }

            equations = await WeighAsync(step = step with { Noise = noise });
        }

        equations.Matrices.Solve(equations.RightHandSide, _map);
        return equations;
    }

    /// <param name="fixedNoise">Null to estimate the noise anew.</param>
    public Task<PassEquations> WeighAsync(PassEquations? earlier, IReadOnlyList<ChunkNoise>? fixedNoise) =>
        WeighAsync(ResidualAfter(earlier, fixedNoise));

    public async Task<PassEquations> WeighAsync(ResidualStep step)
    {
        var equations = PassEquations.From(await PerformAsync(step), step, runner.Run.Stokes);

        // The slopes are fitted from the samples that are used, so they change when a glitch is cut or restored.
        if (HasSlopes && Slopes?.Hits.SequenceEqual(equations.Hits) != true)
        {
            // The old one is as large, and may go before the new is made.
            Slopes = null;
            var total = await PerformAsync(new CentroidStep(pixels, equations.Noise));
            var slopes = new PixelSlopes(pixels, equations.Matrices, total.BlocksAt(0), total.BlocksAt(2));
            Slopes = (slopes, equations.Hits);
            var change = Sky();
            TensorPrimitives.Subtract(step.Map, change, change);
            if (change.AsSpan().ContainsAnyExcept(0))
            {
                // The residual was that of the earlier slopes.
                var product = await MultiplyAsync(change, equations.Noise);
                TensorPrimitives.Add(equations.RightHandSide, product, equations.RightHandSide);
            }
        }

        return equations;
    }

    public ResidualStep ResidualAfter(PassEquations? earlier, IReadOnlyList<ChunkNoise>? fixedNoise) =>
        new(pixels, Sky(), earlier?.Matrices.Solved ?? new bool[pixels.Count], fixedNoise ?? earlier?.Noise)
        {
            KeepsNoise = fixedNoise is not null,
            IgnoresSharing = IsFirstOfSeveral,
            KeepsChoices = Pass > ChoosingPasses || IsFirstOfSeveral,
            Gains = Gains,
            Realization = options.Realization,
        };

    /// <summary>Solves Eᵀ Aᵀ N⁻¹ A E δ = Eᵀ Aᵀ N⁻¹ (d − A E m), adding δ to the map as it goes.</summary>
    public async Task<SolveOutcome> DescendAsync(PassEquations equations, LimitEvaluator judge)
    {
        // The prior takes its width from the map, so it waits until the map has its largest scales.
        var priors = Priors
            ?? new MeanPriors(_map, pixels, equations.Matrices, options.UsesPrior && Coarse is not null);
        var rightHandSide = Reduce(equations.RightHandSide, new double[_map.Length]);
        if (Priors is null)
        {
            priors.AddPull(_map, rightHandSide);
        }

        var coarse = options.Solver == SolverKind.Pcg ? await CoarseCorrectionAsync(equations, priors) : null;
        var solver = new IterativeSolver(options.Solver, equations.Matrices, rightHandSide, coarse);
        var (sky, first) = (new double[equations.RightHandSide.Length], _iterations.Count);
        var (step, skyProduct) = (new ProductStep(pixels, sky, equations.Noise), new double[sky.Length]);
        var product = new double[_map.Length];
        var mapNow = () => MapUnder(equations);
        while (true)
        {
            Expand(solver.Direction, sky);
            var total = await PerformAsync(step);
            Reduce(total.CopyTo(skyProduct), product);
            priors.AddProduct(solver.Direction, product);
            var correction = solver.Advance(product, _map);
            _iterations.Add(new IterationRecord(Pass, _iterations.Count + 1, correction, solver.RelativeResidual));
            if (!total.IsRecalled)
            {
                Iterated?.Invoke(_iterations[^1], mapNow);
            }

            var gain = solver.ChiSquaredGain / equations.Matrices.Rank;
            if (judge(CollectionsMarshal.AsSpan(_iterations)[first..], gain) is { } outcome)
            {
                return outcome;
            }
        }
    }

    /// <summary>Aᵀ N⁻¹ A times a map as chunks take it.</summary>
    public async Task<double[]> MultiplyAsync(double[] sky, IReadOnlyList<ChunkNoise> noise) =>
        (await PerformAsync(new ProductStep(pixels, sky, noise))).CopyTo(new double[sky.Length]);

    public ValueTask<StepTotal> PerformAsync(SolveStep step) =>
        runner.PerformAsync(step with { Pass = Pass, Iteration = _iterations.Count });

    /// <summary>sky = E means, where E is 1 without slopes.</summary>
    private double[] Expand(double[] means, double[] sky) =>
        HasSlopes && Slopes is var (slopes, _) ? slopes.Apply(means, sky) : Copy(means, sky);

    /// <summary>means = Eᵀ sky.</summary>
    private double[] Reduce(double[] sky, double[] means) =>
        HasSlopes && Slopes is var (slopes, _) ? slopes.ApplyTranspose(sky, means) : Copy(sky, means);

    private static double[] Copy(double[] from, double[] to)
    {
        from.CopyTo(to, 0);
        return to;
    }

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
