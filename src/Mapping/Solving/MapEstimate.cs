using System.Runtime.InteropServices;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Mapping.Solving;

/// <summary>The current estimate of a map. It builds a pass's normal equations, and iterates on them.</summary>
internal sealed class MapEstimate(IStepRunner runner, SolveOptions options, PixelSet pixels)
{
    /// <summary>
    /// The coarse matrix only preconditions, so it serves until the rms change of ln PSD is this, a convention.
    /// </summary>
    private const double StaleNoiseChange = 0.8;

    /// <summary>
    /// Glitches and weight limits are chosen afresh for this many passes, a convention. After that, borderline choices
    /// would only alternate, and the solve would never settle.
    /// </summary>
    private const int AdaptivePasses = 3;

    private readonly double[] _map = new double[3 * pixels.Count];
    private readonly List<IterationRecord> _iterations = [];

    /// <summary>The outcome after these iterations, or null to go on.</summary>
    /// <param name="chiSquaredDrop">How far χ² has fallen in them, for each map parameter.</param>
    public delegate SolveOutcome? StopCondition(ReadOnlySpan<IterationRecord> iterations, double chiSquaredDrop);

    public SolveOptions Options => options;

    public PixelSet Pixels => pixels;

    public SkyModel Model => options.SkyModel ?? SkyModel.Smooth;

    /// <summary>
    /// The binned map's stripes then fill the residual. They would hide glitches, and pass for shared noise.
    /// </summary>
    private bool IsFirstOfSeveral => Pass == 1 && options.Passes != 1;

    private bool HasSlopes => Model == SkyModel.Smooth;

    /// <summary>E, and the hits that it was made for. It is null until the data have been weighted.</summary>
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

    /// <summary>Another map's priors, which damp corrections of the same modes but do not pull this map.</summary>
    public MeanPriors? Priors { get; set; }

    /// <summary>The map of fewer samples that this one goes on from. Null starts from nothing.</summary>
    public WarmStart? Start { get; init; }

    /// <summary>Called after each iteration not read from a checkpoint, with a function that builds the map.</summary>
    public Action<IterationRecord, Func<SolvedMap>>? Iterated { get; init; }

    /// <summary>The map as chunks take it: the values at the pixels' centres, and then any slopes.</summary>
    public double[] Sky() => Expand(_map, new double[(HasSlopes ? 3 : 1) * _map.Length]);

    /// <summary>A map of zeros with this one's slopes, coarse matrix and, unless the options name one, model.</summary>
    public MapEstimate CreateEmpty(SolveOptions chosen) =>
        new(runner, chosen with { SkyModel = chosen.SkyModel ?? Model }, pixels) { Slopes = Slopes, Coarse = Coarse };

    public SolvedMap ToSolvedMap(PassEquations equations) =>
        SolvedMapBuilder.Build(runner.Run.Nside, pixels, Sky(), equations.Hits, equations.Matrices);

    /// <summary>Bins a first map with white weights, as spectra that still held the sky would suppress it.</summary>
    /// <remarks>After a <see cref="Start"/> it finds the glitches alike, and then bins what that map lacks.</remarks>
    public async Task<PassEquations> BinAsync()
    {
        var step = NextResidualStep(earlier: null, fixedNoise: null) with { Weighting = NoiseWeighting.White };
        step = step with { Noise = Start?.NoiseOf(runner.Run) };
        var equations = await BuildEquationsAsync(step);

        // Cutting a large pulse may reveal smaller ones beside it, which are then voted on too.
        for (var round = 0; round < GlitchVote.MaxRounds; round++)
        {
            var (noise, changesCuts) = await GlitchVote.HoldAsync(this, step.Noise, equations.Noise);
            equations = equations with { Noise = noise };
            if (!changesCuts)
            {
                break;
            }

            equations = await BuildEquationsAsync(step = step with { Noise = noise });
        }

        if (Start is not null)
        {
            equations = await BuildEquationsAsync(
                Start.Subtracted(step) with { Noise = equations.Noise, ReusesGlitches = true });
        }

        equations.Matrices.Solve(equations.RightHandSide, _map);
        Start?.Merge(pixels, equations.Hits, _map);
        return equations;
    }

    /// <param name="fixedNoise">Null to estimate the noise anew.</param>
    public Task<PassEquations> BuildEquationsAsync(PassEquations? earlier, IReadOnlyList<ChunkNoise>? fixedNoise) =>
        BuildEquationsAsync(NextResidualStep(earlier, fixedNoise));

    public async Task<PassEquations> BuildEquationsAsync(ResidualStep step)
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
            if (step.Weighting != NoiseWeighting.White && change.AsSpan().ContainsAnyExcept(0))
            {
                // The residual was that of the earlier slopes.
                var product = await MultiplyAsync(change, equations.Noise);
                TensorPrimitives.Add(equations.RightHandSide, product, equations.RightHandSide);
            }
        }

        return equations;
    }

    public ResidualStep NextResidualStep(PassEquations? earlier, IReadOnlyList<ChunkNoise>? fixedNoise) =>
        new(pixels, Sky(), earlier?.Matrices.Solved ?? new bool[pixels.Count], fixedNoise ?? earlier?.Noise)
        {
            Weighting = fixedNoise is not null ? NoiseWeighting.Fixed
                : IsFirstOfSeveral ? NoiseWeighting.Uncorrelated
                : NoiseWeighting.Estimated,
            ReusesGlitches = fixedNoise is not null || IsFirstOfSeveral || Pass > AdaptivePasses,
            CapsWeightLimit = Pass > AdaptivePasses,
            KeptChunks = Start?.KeptChunksOf(runner.Run) ?? 0,
            Gains = Gains,
            Realization = options.Realization,
        };

    /// <summary>Solves Eᵀ Aᵀ N⁻¹ A E δ = Eᵀ Aᵀ N⁻¹ (d − A E m), adding δ to the map as it goes.</summary>
    public async Task<SolveOutcome> IterateAsync(PassEquations equations, StopCondition stopCondition)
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
        var currentMap = () => ToSolvedMap(equations);
        while (true)
        {
            Expand(solver.Direction, sky);
            var total = await PerformAsync(step);
            Reduce(total.CopyTo(skyProduct), product);
            priors.AddProduct(solver.Direction, product);
            var correction = solver.Advance(product, _map);
            _iterations.Add(new IterationRecord(Pass, _iterations.Count + 1, correction, solver.RelativeResidual));
            if (!total.IsRestored)
            {
                Iterated?.Invoke(_iterations[^1], currentMap);
            }

            var chiSquaredDrop = solver.ChiSquaredDrop / equations.Matrices.Rank;
            if (stopCondition(CollectionsMarshal.AsSpan(_iterations)[first..], chiSquaredDrop) is { } outcome)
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
