using System.Runtime.InteropServices;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>
/// Signal and noise, estimated together. Each pass estimates the noise from d − A m, and then solves
/// Aᵀ N⁻¹ A δ = Aᵀ N⁻¹ (d − A m) for the map's correction δ. It touches no sample, and is a function of the totals that
/// its runner returns and of nothing else.
/// </summary>
internal sealed class MapSolve
{
    private const int LeastPasses = 2;
    private const int MostPasses = 8;

    /// <summary>
    /// A map's own noise takes 1 from χ² for each number in it. A pass that moves the map by less than this share of
    /// that cannot change the next noise estimate by much, so it goes on to the end as the last.
    /// </summary>
    private const double SettledChiSquared = 0.5;

    /// <summary>The coarse matrix only guides the solver, so it serves until the noise has changed this much.</summary>
    private const double StaleNoiseChange = 0.8;

    /// <summary>
    /// The power that a map takes from a realization is second order in its error, so it may be rough.
    /// </summary>
    private const double RealizationRoughness = 5;

    private readonly IStepRunner _runner;
    private readonly SolveOptions _options;
    private readonly Action<IterationRecord>? _iterated;
    private readonly PixelSet _pixels;
    private readonly double[] _map;
    private readonly List<IterationRecord> _iterations = [];
    private (double[] Matrix, ChunkNoise[] Noise)? _coarse;
    private double[]? _gains;
    private Calibration? _calibration;
    private int _pass;
    private bool _mayBeLast;
    private bool _isLastPass;

    private MapSolve(IStepRunner runner, SolveOptions options, Action<IterationRecord>? iterated, PixelSet pixels) =>
        (_runner, _options, _iterated, _pixels, _map) =
            (runner, options, iterated, pixels, new double[3 * pixels.Count]);

    /// <summary>Hears of each iteration, with a way to have the map as it then stands.</summary>
    public delegate void MapWatcher(int iteration, Func<SolvedMap> map);

    private MapWatcher? Watcher { get; init; }

    public static async Task<MapResult> RunAsync(
        IStepRunner runner, SolveOptions options, Action<IterationRecord>? iterated = null) =>
        (await FindAsync(runner, options, iterated)).Result;

    public static async Task WatchAsync(IStepRunner runner, SolveOptions options, MapWatcher watcher) =>
        await new MapSolve(runner, options, null, await PixelSurvey.FindAsync(runner)) { Watcher = watcher }
            .SolveAsync();

    public static async Task<Solution> FindAsync(
        IStepRunner runner, SolveOptions options, Action<IterationRecord>? iterated = null) =>
        await new MapSolve(runner, options, iterated, await PixelSurvey.FindAsync(runner)).SolveAsync();

    private async Task<Solution> SolveAsync()
    {
        var (equations, outcome) = await RunPassesAsync();
        NoiseCorrection? correction = null;
        if (_options.BiasRealizations is { } count && outcome != SolveOutcome.Diverged)
        {
            correction = await NoiseBias.MeasureAsync(_runner.Run, equations.Noise, count, EstimateNoiseAsync);
            equations = await WeighResidualAsync(equations, correction.Corrected);
            outcome = await DescendAsync(equations);
        }

        var result = Result(equations, outcome) with { Correction = correction };
        return new Solution(result, ResidualAfter(equations, equations.Noise));
    }

    /// <summary>Maps a realization, with this solve's coarse matrix, and estimates the noise that it leaves.</summary>
    private async Task<IReadOnlyList<ChunkReport>> EstimateNoiseAsync(Realization realization)
    {
        var options = new SolveOptions
        {
            Realization = realization,
            FixedNoise = realization.Noise,
            Passes = 1,
            Tolerance = RealizationRoughness * new SolveOptions().UsualTolerance,
            UsesPrior = _options.UsesPrior,
        };
        var solve = new MapSolve(_runner, options, null, _pixels) { _coarse = _coarse };
        var (equations, _) = await solve.RunPassesAsync();
        _coarse ??= solve._coarse;
        return (await solve.PerformAsync(solve.ResidualAfter(equations, fixedNoise: null))).Reports;
    }

    private async Task<(PassEquations Equations, SolveOutcome Outcome)> RunPassesAsync()
    {
        var equations = _options.FixedNoise is null ? await BinAsync() : null;
        SolveOutcome outcome;
        do
        {
            _isLastPass = ++_pass >= (_options.Passes ?? MostPasses);
            equations = await WeighResidualAsync(equations, _options.FixedNoise);

            // Shared noise is measured well only once an estimate of it has filled the gaps.
            _mayBeLast = _options.Passes is null && _pass >= LeastPasses + (equations.SharesNoise ? 1 : 0);
            outcome = await DescendAsync(equations);
        }
        while (!_isLastPass && outcome != SolveOutcome.Diverged);

        if (_runner.Run.Method == MapMethod.Pairs && outcome != SolveOutcome.Diverged)
        {
            // The sums were solved for I with the Q and U of the pass before, so they get one more turn with the last.
            equations = await WeighResidualAsync(equations, equations.Noise);
            outcome = await DescendAsync(equations);
        }

        for (var turn = 0; _options.CalibratesOnDipole && outcome != SolveOutcome.Diverged && turn < MostPasses; turn++)
        {
            if (!await CorrectGainsAsync(equations))
            {
                break;
            }

            _pass++;
            equations = await WeighResidualAsync(equations, _options.FixedNoise);
            outcome = await DescendAsync(equations);
        }

        return (equations, outcome);
    }

    /// <summary>
    /// The first map has white weights. Any that followed spectra with the sky in them would lose it.
    /// </summary>
    private async Task<PassEquations> BinAsync()
    {
        var equations = await WeighResidualAsync(earlier: null, fixedNoise: null);
        equations.Matrices.Solve(equations.RightHandSide, _map);
        return equations;
    }

    /// <returns>Whether the gains changed, so that the map must be solved again.</returns>
    private async Task<bool> CorrectGainsAsync(PassEquations equations)
    {
        var total = await PerformAsync(ResidualAfter(equations, equations.Noise) with { FitsGains = true });
        var gains = _gains ?? [.. Enumerable.Repeat(1.0, _runner.Run.ChannelCount)];
        var map = SolvedMapBuilder.Build(_runner.Run.Nside, _pixels, _map, equations.Hits, equations.Matrices);
        var found = DipoleGains.Correct(gains, map, total.Reports);
        if (_gains is not null && DipoleGains.HasSettled(_gains, found))
        {
            return false;
        }

        _calibration = found with { IsApplied = found.IsApplied || _gains is not null };
        _gains = _calibration.IsApplied ? [.. found.Gains.Select(gain => gain.Value)] : null;
        return _calibration.IsApplied;
    }

    private async Task<PassEquations> WeighResidualAsync(
        PassEquations? earlier, IReadOnlyList<ChunkNoise>? fixedNoise) =>
        PassEquations.From(await PerformAsync(ResidualAfter(earlier, fixedNoise)));

    private ResidualStep ResidualAfter(PassEquations? earlier, IReadOnlyList<ChunkNoise>? fixedNoise)
    {
        var solved = earlier?.Matrices.Solved ?? new bool[_pixels.Count];
        return new ResidualStep(_pixels, _map, solved, fixedNoise ?? earlier?.Noise)
        {
            KeepsNoise = fixedNoise is not null,
            IgnoresSharing = _pass == 1 && _options.Passes is not (1 or 2),
            Gains = _gains,
            Realization = _options.Realization,
        };
    }

    private async Task<SolveOutcome> DescendAsync(PassEquations equations)
    {
        // The prior takes its width from the map, so it waits until the map has its largest scales.
        var priors = new MeanPriors(_map, equations.Matrices, _options.UsesPrior && _coarse is not null);
        priors.AddProduct(_map, -1, equations.RightHandSide);
        var coarse = await CoarseCorrectionAsync(equations, priors);
        var descent = new Descent(_options.Solver, equations.Matrices, equations.RightHandSide, coarse);
        var (product, first) = (new double[_map.Length], _iterations.Count);
        while (true)
        {
            var total = await PerformAsync(new ProductStep(_pixels, descent.Direction, equations.Noise));
            total.Layers[0].CopyTo(product);
            priors.AddProduct(descent.Direction, 1, product);
            var correction = descent.Advance(product, _map);
            _iterations.Add(new IterationRecord(_pass, _iterations.Count + 1, correction, descent.RelativeResidual));
            if (!total.IsRecalled)
            {
                _iterated?.Invoke(_iterations[^1]);
            }

            Watcher?.Invoke(_iterations.Count, () => MapNow(equations));
            _isLastPass |= _mayBeLast && Judge(first) is not null
                && descent.ChiSquaredGain < SettledChiSquared * equations.Matrices.Rank;
            if (Judge(first) is { } outcome)
            {
                return outcome;
            }
        }
    }

    private async Task<CoarseCorrection?> CoarseCorrectionAsync(PassEquations equations, MeanPriors priors)
    {
        if (_options.Solver != SolverKind.Pcg)
        {
            return null;
        }

        if (_coarse is not { } coarse || equations.NoiseChangeFrom(coarse.Noise) > StaleNoiseChange)
        {
            var total = await PerformAsync(new CoarseStep(_pixels.Grid, equations.Noise));
            _coarse = coarse = (total.Layers[0].ToArray(), equations.Noise);
        }

        return new CoarseCorrection(_pixels, coarse.Matrix, equations.Matrices, priors);
    }

    private ValueTask<StepTotal> PerformAsync(SolveStep step) =>
        _runner.PerformAsync(step with { Pass = _pass, Iteration = _iterations.Count });

    private SolveOutcome? Judge(int firstIteration) =>
        StopRule.Judge(CollectionsMarshal.AsSpan(_iterations)[firstIteration..], _options, _isLastPass);

    private SolvedMap MapNow(PassEquations equations) =>
        SolvedMapBuilder.Build(_runner.Run.Nside, _pixels, _map, equations.Hits, equations.Matrices);

    private MapResult Result(PassEquations equations, SolveOutcome outcome)
    {
        var run = _runner.Run;
        var map = MapNow(equations);
        string[] names = [.. Enumerable.Range(0, run.ChannelCount).Select(run.StreamName)];
        return new MapResult
        {
            Map = map,
            Outcome = outcome,
            Solver = _options.Solver,
            Method = run.Method,
            Tolerance = _options.Tolerance ?? _options.UsualTolerance,
            Passes = _pass,
            Iterations = _iterations,
            SampleRateHz = run.Instrument.SampleRateHz,
            ChannelNames = names,
            Chunks = equations.Noise,
            UsesCrossSpectra = run.UsesCrossSpectra,
            Calibration = _calibration,
            Warnings =
            [
                .. SolveWarnings.About(names, equations.Noise, map),
                .. CleaningWarnings.About(names, equations.Noise, _calibration),
            ],
        };
    }
}
