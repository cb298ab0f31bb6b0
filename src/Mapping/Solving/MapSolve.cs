using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Mapping.Solving;

/// <summary>
/// Signal and noise, estimated together: the order of a solve's passes. Each estimates the noise from d − A m, and then
/// corrects the map. It touches no sample, and is a function of the totals that its runner returns and of nothing else.
/// </summary>
internal sealed class MapSolve(IStepRunner runner, SolveOptions options, MapEstimate estimate)
{
    private const int MinPasses = 2;
    private const int MaxPasses = 12;

    /// <summary>
    /// A map's own noise takes 1 from χ² for each number in it. A pass that moves the map by less than this share of
    /// that cannot change the next noise estimate by much, so it goes on to the end as the last.
    /// </summary>
    private const double SettledChiSquared = 0.5;

    /// <summary>
    /// The power that a map takes from a realization is second order in its error, so it may be rough.
    /// </summary>
    private const double RealizationRoughness = 5;

    private bool _hasSettled;

    /// <summary>Hears of each iteration, with a way to have the map as it then stands.</summary>
    public delegate void MapWatcher(int iteration, Func<SolvedMap> map);

    public static async Task<MapResult> RunAsync(
        IStepRunner runner, SolveOptions options, Action<IterationRecord>? iterated = null) =>
        (await FindAsync(runner, options, iterated)).Result;

    public static Task WatchAsync(IStepRunner runner, SolveOptions options, MapWatcher watcher) =>
        StartAsync(runner, options, (record, map) => watcher(record.Iteration, map));

    public static Task<Solution> FindAsync(
        IStepRunner runner, SolveOptions options, Action<IterationRecord>? iterated = null) =>
        StartAsync(runner, options, (record, _) => iterated?.Invoke(record));

    private static async Task<Solution> StartAsync(
        IStepRunner runner, SolveOptions options, Action<IterationRecord, Func<SolvedMap>> iterated)
    {
        var pixels = await PixelCoverage.FindAsync(runner);

        // The first pass is usually short, and doubles as the trial of the sky's model. A long one gets a trial of its
        // own.
        if (options is { SkyModel: null } and ({ Passes: 1 } or { Tolerance: 0 }))
        {
            var brief =
                StoppingCriterion.RoughPass with { FixedNoise = options.FixedNoise, Realization = options.Realization };
            var trial = await new MapSolve(runner, brief, new MapEstimate(runner, brief, pixels)).RunPassesAsync();
            options = options with { SkyModel = trial is null ? SkyModel.Constant : SkyModel.Smooth };
        }

        Task<Solution?> SolveWithAsync(SolveOptions its) =>
            new MapSolve(runner, its, new MapEstimate(runner, its, pixels) { Iterated = iterated }).SolveAsync();
        return await SolveWithAsync(options) ?? (await SolveWithAsync(options with { SkyModel = SkyModel.Constant }))!;
    }

    /// <returns>Null if the sky's model was left to be chosen, and the sky proved constant within each pixel.</returns>
    private async Task<Solution?> SolveAsync()
    {
        if (await RunPassesAsync() is not { } end)
        {
            return null;
        }

        (end, var calibration) = options.CalibratesOnDipole ? await CalibrateAsync(end) : (end, null);
        NoiseCorrection? correction = null;
        if (options.BiasRealizations is { } count && end.MayGoOn)
        {
            correction = await NoiseBias.MeasureAsync(runner.Run, end.Equations.Noise, count, EstimateNoiseAsync);
            end = await SolveAgainAsync(end, correction.Corrected);
        }

        var result = Result(end, calibration) with { Correction = correction };
        return new Solution(result, estimate, end.Equations);
    }

    private async Task<PassEnd?> RunPassesAsync()
    {
        var equations = options.FixedNoise is null ? await estimate.BinAsync() : null;
        PassEnd end;
        bool isLast;
        do
        {
            var mustBeLast = isLast = ++estimate.Pass >= (options.Passes ?? MaxPasses);
            equations = await estimate.WeighAsync(equations, options.FixedNoise);
            var before = estimate.Sky();

            // Shared noise is measured well only once an estimate of it has filled the gaps.
            var mayBeLast = options.Passes is null && estimate.Pass >= MinPasses + (equations.SharesNoise ? 1 : 0);
            end = new PassEnd(equations, await estimate.DescendAsync(equations, (iterations, gain) =>
            {
                _hasSettled = gain < SettledChiSquared || options.FixedNoise is not null;
                isLast = mustBeLast || mayBeLast && gain < SettledChiSquared;
                return StoppingCriterion.Judge(iterations, options, isLast);
            }));
            if (options.SkyModel is null && end.MayGoOn
                && await new SkyModelTest(estimate, equations, before).ChooseAsync() == SkyModel.Constant)
            {
                return null;
            }

            runner.MakeRoomFor(new PixelCounts { KeepsSlopes = estimate.Model == SkyModel.Smooth });
        }
        while (!isLast && end.MayGoOn);

        // The sums were solved for I with the Q and U of the pass before, so they get one more turn with the last.
        return runner.Run.Method == MapMethod.Pairs && end.MayGoOn ? await SolveAgainAsync(end, equations.Noise) : end;
    }

    private async Task<PassEnd> SolveAgainAsync(PassEnd earlier, IReadOnlyList<ChunkNoise>? fixedNoise)
    {
        var equations = await estimate.WeighAsync(earlier.Equations, fixedNoise);
        return new PassEnd(equations, await estimate.DescendAsync(
            equations, (iterations, _) => StoppingCriterion.Judge(iterations, options, isLastPass: true)));
    }

    /// <summary>
    /// Fits the gains on the dipole and solves the map again, until they settle or prove too poor to use.
    /// </summary>
    private async Task<(PassEnd End, Calibration? Calibration)> CalibrateAsync(PassEnd end)
    {
        Calibration? calibration = null;
        for (var turn = 0; end.MayGoOn && turn < MaxPasses; turn++)
        {
            var step = estimate.ResidualAfter(end.Equations, end.Equations.Noise) with { FitsGains = true };
            var reports = (await estimate.PerformAsync(step)).Reports;
            var gains = estimate.Gains ?? [.. Enumerable.Repeat(1.0, runner.Run.ChannelCount)];
            var found = DipoleGains.Correct(gains, estimate.MapUnder(end.Equations), reports);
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
            end = await SolveAgainAsync(end, options.FixedNoise);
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
            Tolerance = RealizationRoughness * new SolveOptions().DefaultTolerance,
            UsesPrior = options.UsesPrior,
            SkyModel = estimate.Model,
        };
        var drawn = estimate.Blank(rough);
        var end = (await new MapSolve(runner, rough, drawn).RunPassesAsync())!;
        estimate.Coarse ??= drawn.Coarse;
        return (await drawn.PerformAsync(drawn.ResidualAfter(end.Equations, fixedNoise: null))).Reports;
    }

    private MapResult Result(PassEnd end, Calibration? calibration)
    {
        var (run, map, noise) = (runner.Run, estimate.MapUnder(end.Equations), end.Equations.Noise);
        string[] names = [.. Enumerable.Range(0, run.ChannelCount).Select(run.StreamName)];
        return new MapResult
        {
            Map = map,
            Outcome = end.Outcome,
            Solver = options.Solver,
            Method = run.Method,
            SkyModel = estimate.Model,
            HasSettled = _hasSettled,
            Tolerance = options.Tolerance ?? options.DefaultTolerance,
            Passes = estimate.Pass,
            Iterations = estimate.Iterations,
            SampleRateHz = run.Instrument.SampleRateHz,
            ChannelNames = names,
            Chunks = noise,
            UsesCrossSpectra = run.Options.UsesCrossSpectra,
            Calibration = calibration,
            Warnings =
                [.. SolveWarnings.About(names, noise), .. CleaningWarnings.About(names, noise, calibration)],
        };
    }

    private sealed record PassEnd(PassEquations Equations, SolveOutcome Outcome)
    {
        public bool MayGoOn => Outcome != SolveOutcome.Diverged;
    }
}

/// <summary>A finished solve, for work that goes on from it.</summary>
/// <param name="Equations">Those of its last pass.</param>
internal sealed record Solution(MapResult Result, MapEstimate Estimate, PassEquations Equations)
{
    /// <summary>The step that weighs what the map leaves of the data, with the last pass's noise.</summary>
    public ResidualStep Residual => Estimate.ResidualAfter(Equations, Equations.Noise);
}
