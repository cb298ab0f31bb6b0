using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using static System.FormattableString;

namespace PolActors.Mapping.Checking;

/// <summary>Measures a solved map's signal transfer and real noise, and says why it is not to be trusted.</summary>
internal static class SelfCheck
{
    /// <summary>Over twice the 1.3 that clean surveys reach, as measured over explained scatter.</summary>
    private const double MaxScatter = 3;

    /// <summary>Ten times the 1% of samples in a clean survey's rim, which is seen at few angles.</summary>
    private const double MaxUnsolvedFraction = 0.1;

    private const string TooNarrow = "too few pixels are solved to check the map's signal and noise.";

    /// <summary>A convention: the checks need only a few digits, whatever the map's solver and tolerance.</summary>
    private static readonly SolveOptions Rough = new() { Tolerance = 0.05, MaxIterations = 200, UsesPrior = false };

    /// <param name="options">Those that the map was solved with.</param>
    public static async Task<Solution> RunAsync(IStepRunner runner, Solution solution, SolveOptions options)
    {
        var result = solution.Result;
        var isWideEnough = solution.Equations.Matrices.Solved.Count(isSolved => isSolved) >= SignalTransfer.MinPixels;
        if (result.Outcome != SolveOutcome.Diverged && isWideEnough)
        {
            result = result with { Check = await MeasureAsync(runner.Run, solution, options) };
        }

        (string Text, bool IsFault)[] findings =
        [
            .. OfSolve(result, options),
            .. isWideEnough || !result.Map.I.Any(double.IsFinite) ? [] : new[] { (TooNarrow, false) },
            .. OfCoverage(result.Map),
            .. OfSignal(result, runner.Run.Options, options),
            .. OfScatter(result.Check),
        ];
        return solution with
        {
            Result = result with
            {
                HasFaults = findings.Any(finding => finding.IsFault),
                Warnings = [.. findings.Select(finding => finding.Text), .. result.Warnings],
            },
        };
    }

    private static async Task<MapCheck> MeasureAsync(ChunkedRun run, Solution solution, SolveOptions options)
    {
        var (solved, matrices) = (solution.Estimate, solution.Equations.Matrices);
        var (field, split) = (new SolvedField(solved.Pixels, matrices), solved.CreateEmpty(Rough));
        split.Priors = new MeanPriors(solved.Means, solved.Pixels, matrices, options.UsesPrior);
        var scatter = await SplitScatter.MeasureAsync(run, solution, field, split, Rough);
        var test = split.CreateEmpty(Rough);
        test.Priors = split.Priors;
        var isPixelated = solved.Model == SkyModel.Constant && options.SkyModel is null;
        return new MapCheck(await SignalTransfer.MeasureAsync(solution, field, test, isPixelated), scatter);
    }

    private static IEnumerable<(string, bool)> OfSolve(MapResult result, SolveOptions options)
    {
        if (result.Outcome != SolveOutcome.Converged)
        {
            yield return ("the solve has not converged.", true);
        }
        else if (!result.HasSettled)
        {
            yield return ($"the passes ran out before the noise settled: pass {result.Passes} still moved the map "
                + "by more than its noise." + (options.Passes is null ? "" : " Leave out --passes."), true);
        }
    }

    private static IEnumerable<(string, bool)> OfCoverage(SolvedMap map)
    {
        int[] unsolved = [.. Enumerable.Range(0, map.I.Length).Where(pixel => double.IsNaN(map.I[pixel]))];
        var fraction = (double)unsolved.Sum(pixel => map.Hits[pixel]) / map.Hits.Sum();
        if (fraction > MaxUnsolvedFraction)
        {
            yield return (Invariant($"{unsolved.Length:N0} of {map.I.Length:N0} observed pixels, with ")
                + Invariant($"{100 * fraction:F0}% of the samples, were seen at too few polarization angles to solve. ")
                + "Map I alone with --stokes i, or observe at more angles."
                + (fraction < 1 ? " A lower --nside gives each pixel more of them." : ""), true);
        }
    }

    private static IEnumerable<(string, bool)> OfSignal(MapResult result, ChunkOptions filters, SolveOptions options)
    {
        var bands = result.Check?.Bands ?? [];
        var losses =
            (from gain in (result.Check?.SignalGain ?? []).Index()
             where !(Math.Abs(gain.Item - 1) <= bands[0].MaxLoss)
             let band = bands.First(band => band.Gains[gain.Index].Equals(gain.Item))
             select Invariant($"{100 * gain.Item:F0}% of {"IQU"[gain.Index]} at scales near ")
                 + Invariant($"{Math.Sqrt(band.MinWavelengthDeg * band.MaxWavelengthDeg):G3}°")).ToArray();
        if (losses is [])
        {
            yield break;
        }

        var kept = $"keeps {string.Join(", ", losses)}";
        yield return filters.HighPassHz > 0 || filters.KernelCutHz > 0
            ? ($"with its low frequencies given up, the map {kept}.", false)
            : ($"the map is biased: it {kept}. " + (options.SkyModel == SkyModel.Constant
                ? "Leave out --sky-model."
                : "This scan measures those scales too weakly beside its noise at low frequencies."), true);
    }

    private static IEnumerable<(string, bool)> OfScatter(MapCheck? check)
    {
        if (check is { Scatter: null })
        {
            yield return ("the two halves of the run share too few pixels to measure the map's real noise, and slow "
                + "drifts may have passed for sky. Scan the field a second time.", false);
        }

        if (check?.Scatter is var (measured, explained) && measured.Max() is var worst && !(worst <= MaxScatter))
        {
            var name = "IQU"[Array.IndexOf(measured, worst)];
            var scatter = Invariant($"{name} scatters {worst:F1} times as much as its white noise");
            yield return worst <= MaxScatter * explained
                ? ($"{scatter}, which is all that covariance.fits holds. 1/f noise, or sky that is finer than the "
                    + "pixels, can explain that.", false)
                : ($"the map is far noisier than it states: {scatter}. Strong atmosphere can do that, and "
                    + "--null-tests all looks for other causes.", true);
        }
    }
}
