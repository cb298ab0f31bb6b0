using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;

namespace PolActors.Mapping.Nulls;

/// <summary>Makes the null tests of a solved map.</summary>
/// <remarks>
/// With the true N⁻¹, each χ² would have a mean of its degrees of freedom. But the noise estimate is low by what the
/// map absorbs, and gaps are only bridged. So noise realizations pass through the same pipeline as the data, noise
/// estimate included, and give the mean.
/// </remarks>
internal static class NullTesting
{
    /// <param name="options">Those that the map was solved with.</param>
    /// <param name="advanced">Called with the fraction of the work that is done.</param>
    /// <returns>The map's result, with the tests.</returns>
    public static async Task<MapResult> RunAsync(
        IStepRunner runner, Solution solution, SolveOptions options, NullPlan plan, Action<double>? advanced = null)
    {
        var result = solution.Result;
        if (result.Outcome != SolveOutcome.Converged)
        {
            return result with { Warnings = [.. result.Warnings, "a map that has not converged gets no null tests."] };
        }

        advanced?.Invoke(0);
        var splits = await plan.SplitsAsync(runner);
        var (tests, done) = (new NullTest[splits.Count], 0.0);
        async Task<SplitSolve> SolveAsync(ResidualStep whole, Split split)
        {
            var solve = await SplitSolve.RunAsync(runner, whole, split);
            advanced?.Invoke(++done / (splits.Count * (1 + plan.Realizations)));
            return solve;
        }

        var data = await FinalResidual.OfAsync(solution, options);
        foreach (var (k, (split, name, halves, suspects)) in splits.Index())
        {
            var solve = await SolveAsync(data, split);
            var difference = solve.Difference(runner.Run.Nside);
            tests[k] = new NullTest(name, halves, suspects, difference, solve.ChiSquared, solve.DegreesOfFreedom)
            {
                Patterns = await solve.MatchPatternsAsync(runner, data, split),
            };
        }

        // Apart from the seeds of other Monte Carlos, whose errors would otherwise be repeated here.
        var firstSeed = (plan.Seed + 1L) << 32;
        for (var seed = firstSeed; seed < firstSeed + plan.Realizations; seed++)
        {
            // With no sky to set its width, the prior would be far tighter than it was for the data.
            var alike = options with
            {
                Realization = new Realization(seed, data.Noise!),
                UsesPrior = false,
                SkyModel = result.SkyModel,
                CalibratesOnDipole = false,

                // Spectra that were corrected for their bias are already what a realization's would be corrected to.
                BiasRealizations = null,
                FixedNoise = result.Correction is null ? options.FixedNoise : result.Chunks,
            };
            var drawn = await FinalResidual.OfAsync(await MapSolve.SolveAsync(runner, alike), alike);
            foreach (var (k, planned) in splits.Index())
            {
                var solve = await SolveAsync(drawn, planned.Split);
                tests[k] = tests[k] with { Realized = [.. tests[k].Realized, solve.ChiSquared] };
            }
        }

        var untested = tests.Where(test => test.Outcome == NullOutcome.Untested).Select(
            test => $"the null test by {test.Name} has nothing to compare: no pixel was measured in both halves.");
        var failed = tests.Where(test => test.Outcome == NullOutcome.Failed).Select(
            test => $"the null test by {test.Name} failed, which points to {test.Suspects}.");
        return result with { NullTests = tests, Warnings = [.. failed, .. result.Warnings, .. untested] };
    }
}

/// <summary>
/// One more pass, on a copy of a solved map. The map's own noise estimate was made before its last pass, so it holds
/// the sky that this pass took out. That is too little to harm a map, but on a short run it lowers χ² by a few percent,
/// which realizations, having no sky, cannot reproduce.
/// </summary>
internal static class FinalResidual
{
    /// <param name="options">Those that the map was solved with. Noise that was given or corrected is kept.</param>
    public static async Task<ResidualStep> OfAsync(Solution solution, SolveOptions options)
    {
        var residual = solution.Residual;
        if (options.FixedNoise is not null || solution.Result.Correction is not null)
        {
            return residual;
        }

        var estimate = solution.Estimate.CreateEmpty(options with { UsesPrior = false });
        (estimate.Pass, estimate.Gains) = (solution.Result.Passes + 1, residual.Gains);
        solution.Estimate.Means.CopyTo(estimate.Means, 0);
        var equations = await estimate.BuildEquationsAsync(solution.Equations, fixedNoise: null);
        await estimate.IterateAsync(
            equations, (iterations, _) => StoppingCriterion.Evaluate(iterations, options, isLastPass: true));
        return estimate.NextResidualStep(equations, equations.Noise);
    }
}
