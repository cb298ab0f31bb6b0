using PolActors.Mapping.Solving;

namespace PolActors.Mapping.Nulls;

/// <summary>
/// One more pass, on a copy of a solved map. The map's own noise estimate was made before its last pass, so it holds
/// the sky that this pass took out. That is too little to harm a map, but on a short run it lowers χ² by a few percent,
/// and realizations have no sky with which to follow it.
/// </summary>
internal static class SettledResidual
{
    /// <param name="options">Those that the map was solved with. Noise that was given or corrected is kept.</param>
    public static async Task<ResidualStep> OfAsync(Solution solution, SolveOptions options)
    {
        var residual = solution.Residual;
        if (options.FixedNoise is not null || solution.Result.Correction is not null)
        {
            return residual;
        }

        var estimate = solution.Estimate.Blank(options with { UsesPrior = false });
        (estimate.Pass, estimate.Gains) = (solution.Result.Passes + 1, residual.Gains);
        solution.Estimate.Means.CopyTo(estimate.Means, 0);
        var equations = await estimate.WeighAsync(solution.Equations, fixedNoise: null);
        await estimate.DescendAsync(
            equations, (iterations, _) => StopRule.Judge(iterations, options, isLastPass: true));
        return estimate.ResidualAfter(equations, equations.Noise);
    }
}
