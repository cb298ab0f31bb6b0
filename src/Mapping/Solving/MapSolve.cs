using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;
using PolActors.Readout;

namespace PolActors.Mapping.Solving;

/// <summary>
/// Estimates signal and noise together (Jones et al., section 3.3). Each pass estimates N from n = d − A m (eq. 17),
/// and then corrects m toward (Aᵀ N⁻¹ A)⁻¹ Aᵀ N⁻¹ d (eq. 16). It reads no samples, and depends only on the totals that
/// its runner returns.
/// </summary>
internal sealed class MapSolve(IStepRunner runner, MapEstimate estimate)
{
    private const int MinPasses = 2;

    /// <summary>A convention, for noise estimates or gains that never settle.</summary>
    private const int MaxPasses = 12;

    /// <summary>
    /// Fitting the noise lowers χ² by 1 for each map parameter. A pass that lowers it by less than this (a convention)
    /// barely changes the next noise estimate, so it runs to full tolerance as the last.
    /// </summary>
    private const double SettledChiSquared = 0.5;

    /// <summary>
    /// A convention. The power that a map absorbs from a realization is second order in the solver's error.
    /// </summary>
    private const double RealizationToleranceFactor = 5;

    private PassResult _last;
    private bool _hasSettled;

    /// <summary>Called after each iteration, with a function that builds the current map.</summary>
    public delegate void MapObserver(int iteration, Func<SolvedMap> map);

    private SolveOptions Options => estimate.Options;

    public static async Task<MapResult> RunAsync(
        IStepRunner runner, SolveOptions options, Action<IterationRecord>? iterated = null) =>
        (await SolveAsync(runner, options, iterated)).Result;

    public static Task WatchAsync(IStepRunner runner, SolveOptions options, MapObserver observer) =>
        StartAsync(runner, options, (record, map) => observer(record.Iteration, map));

    public static Task<Solution> SolveAsync(
        IStepRunner runner, SolveOptions options, Action<IterationRecord>? iterated = null) =>
        StartAsync(runner, options, (record, _) => iterated?.Invoke(record));

    /// <summary>Solves a run that has grown, going on from its earlier map and under that map's sky model.</summary>
    public static async Task<Solution> ContinueAsync(IStepRunner runner, SolveOptions options, WarmStart start)
    {
        var pixels = await FindPixelsAsync(runner);
        var solve = new MapSolve(
            runner, new MapEstimate(runner, options with { SkyModel = start.Model }, pixels) { Start = start });
        await solve.RunPassesAsync();
        return await solve.FinishAsync();
    }

    private static async Task<Solution> StartAsync(
        IStepRunner runner, SolveOptions options, Action<IterationRecord, Func<SolvedMap>> iterated)
    {
        var pixels = await FindPixelsAsync(runner);
        MapSolve Create(SolveOptions chosen, bool isReported) =>
            new(runner, new MapEstimate(runner, chosen, pixels) { Iterated = isReported ? iterated : null });

        // The first attempt also tests the sky model, and is discarded if it rejects the slopes. Where its first pass
        // would be too long to risk that, it is only a short trial.
        var isTrial = options is { SkyModel: null } and ({ Passes: 1 } or { Tolerance: 0 });
        var trial =
            StoppingCriterion.RoughPass with { FixedNoise = options.FixedNoise, Realization = options.Realization };
        var solve = Create(isTrial ? trial : options, isReported: !isTrial);
        await solve.RunPassesAsync();
        if (isTrial || solve._last.RejectsSlopes)
        {
            var model = solve._last.RejectsSlopes ? SkyModel.Constant : SkyModel.Smooth;
            solve = Create(options with { SkyModel = model }, isReported: true);
            await solve.RunPassesAsync();
        }

        return await solve.FinishAsync();
    }

    private static async Task<PixelSet> FindPixelsAsync(IStepRunner runner)
    {
        var total = await runner.PerformAsync(new CoverageStep());
        var pixels = PixelSet.Union(runner.Run.Nside, total.Reports.Select(report => report.Pixels!));
        if (pixels.Count == 0)
        {
            throw new InputException(
                "no sample has valid pointing. Check that [pointing] names the right fields, in degrees.");
        }

        int[] counts = [.. total.Reports.Select(report => report.Pixels!.Length)];
        runner.MakeRoomFor(new PixelCounts(pixels.Count, counts.Max(), counts.Sum(count => (long)count)));
        return pixels;
    }

    /// <summary>Applies the gain calibration and the noise bias correction, if they are asked for.</summary>
    private async Task<Solution> FinishAsync()
    {
        (_last, var calibration) = Options.CalibratesOnDipole ? await CalibrateAsync(_last) : (_last, null);
        NoiseCorrection? correction = null;
        if (Options.BiasRealizations is { } count && _last.CanContinue)
        {
            correction = await NoiseBias.MeasureAsync(runner.Run, _last.Equations.Noise, count, EstimateNoiseAsync);
            _last = await SolveAgainAsync(_last, correction.Corrected);
        }

        var result = Result(_last, calibration) with { Correction = correction };
        return new Solution(result, estimate, _last.Equations);
    }

    private async Task RunPassesAsync()
    {
        var equations = Options.FixedNoise is null ? await estimate.BinAsync() : null;
        bool isLast;
        do
        {
            var mustBeLast = isLast = ++estimate.Pass >= (Options.Passes ?? MaxPasses);
            equations = await estimate.BuildEquationsAsync(equations, Options.FixedNoise);
            var before = estimate.Sky();

            // Shared noise is measured well only once an estimate of it has filled the gaps.
            var mayBeLast = Options.Passes is null && estimate.Pass >= MinPasses + (equations.SharesNoise ? 1 : 0);
            _last = new PassResult(equations, await estimate.IterateAsync(equations, (iterations, chiSquaredDrop) =>
            {
                _hasSettled = chiSquaredDrop < SettledChiSquared || Options.FixedNoise is not null;
                isLast = mustBeLast || mayBeLast && chiSquaredDrop < SettledChiSquared;
                return StoppingCriterion.Evaluate(iterations, Options, isLast);
            }));
            if (Options.SkyModel is null && _last.CanContinue
                && await new SkyModelTest(estimate, equations, before).ChooseAsync() == SkyModel.Constant)
            {
                _last = _last with { RejectsSlopes = true };
                return;
            }

            runner.MakeRoomFor(new PixelCounts { KeepsSlopes = estimate.Model == SkyModel.Smooth });
        }
        while (!isLast && _last.CanContinue);

        // The sums were solved for I with the Q and U of the pass before, so they are solved once more.
        if (runner.Run.Method == MapMethod.Pairs && _last.CanContinue)
        {
            _last = await SolveAgainAsync(_last, equations.Noise);
        }
    }

    private async Task<PassResult> SolveAgainAsync(PassResult earlier, IReadOnlyList<ChunkNoise>? fixedNoise)
    {
        var equations = await estimate.BuildEquationsAsync(earlier.Equations, fixedNoise);
        return new PassResult(equations, await estimate.IterateAsync(
            equations, (iterations, _) => StoppingCriterion.Evaluate(iterations, Options, isLastPass: true)));
    }

    /// <summary>Fits the gains on the dipole and solves again, until they settle or prove too uncertain.</summary>
    private async Task<(PassResult End, Calibration? Calibration)> CalibrateAsync(PassResult end)
    {
        Calibration? calibration = null;
        for (var round = 0; end.CanContinue && round < MaxPasses; round++)
        {
            var step = estimate.NextResidualStep(end.Equations, end.Equations.Noise) with { ReportsGainSums = true };
            var reports = (await estimate.PerformAsync(step)).Reports;
            var gains = estimate.Gains ?? [.. Enumerable.Repeat(1.0, runner.Run.ChannelCount)];
            var found = DipoleGains.Correct(gains, estimate.ToSolvedMap(end.Equations), reports);
            if (estimate.Gains is not null && DipoleGains.HasSettled(gains, found))
            {
                break;
            }

            calibration = found with { IsApplied = found.IsApplied || estimate.Gains is not null };
            if (!calibration.IsApplied)
            {
                break;
            }

            estimate.Gains = [.. found.Gains.Select(gain => gain.Value)];
            estimate.Pass++;
            end = await SolveAgainAsync(end, Options.FixedNoise);
        }

        return (end, calibration);
    }

    /// <summary>Maps a realization, with this solve's coarse matrix, and estimates the noise that it leaves.</summary>
    private async Task<IReadOnlyList<ChunkReport>> EstimateNoiseAsync(Realization realization)
    {
        var rough = new SolveOptions
        {
            Realization = realization,
            FixedNoise = realization.Noise,
            Passes = 1,
            Tolerance = RealizationToleranceFactor * new SolveOptions().DefaultTolerance,
            UsesPrior = Options.UsesPrior,
        };
        var simulated = estimate.CreateEmpty(rough);
        var solve = new MapSolve(runner, simulated);
        await solve.RunPassesAsync();
        estimate.Coarse ??= simulated.Coarse;
        var step = simulated.NextResidualStep(solve._last.Equations, fixedNoise: null);
        return (await simulated.PerformAsync(step)).Reports;
    }

    private MapResult Result(PassResult end, Calibration? calibration)
    {
        var (run, map, noise) = (runner.Run, estimate.ToSolvedMap(end.Equations), end.Equations.Noise);
        string[] names = [.. Enumerable.Range(0, run.ChannelCount).Select(run.StreamName)];
        return new MapResult
        {
            Map = map,
            Outcome = end.Outcome,
            Solver = Options.Solver,
            Method = run.Method,
            SkyModel = estimate.Model,
            HasSettled = _hasSettled,
            Tolerance = Options.Tolerance ?? Options.DefaultTolerance,
            Passes = estimate.Pass,
            Iterations = estimate.Iterations,
            SampleRateHz = run.Instrument.SampleRateHz,
            ChannelNames = names,
            Chunks = noise,
            UsesCrossSpectra = run.Options.UsesCrossSpectra,
            Calibration = calibration,
            Warnings = [.. SolveWarnings.About(names, noise, calibration)],
        };
    }

    /// <param name="RejectsSlopes">Whether the passes stopped because the sky proved constant in each pixel.</param>
    private readonly record struct PassResult(PassEquations Equations, SolveOutcome Outcome, bool RejectsSlopes = false)
    {
        public bool CanContinue => Outcome != SolveOutcome.Diverged;
    }
}

/// <summary>A finished solve, for work that goes on from it.</summary>
/// <param name="Equations">Those of its last pass.</param>
internal sealed record Solution(MapResult Result, MapEstimate Estimate, PassEquations Equations)
{
    /// <summary>The step that weights the map's residual with the last pass's noise.</summary>
    public ResidualStep Residual => Estimate.NextResidualStep(Equations, Equations.Noise);
}
