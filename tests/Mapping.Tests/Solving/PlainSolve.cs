using PolActors.Mapping.Chunks;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Mapping.Tests.Solving;

/// <summary>Drives a solve in a loop, with no actors.</summary>
internal static class PlainSolve
{
    /// <param name="forgetful">Take the chunks backwards, and build each anew for every step.</param>
    public static MapResult Run(ChunkedRun run, SolveOptions? options = null, bool forgetful = false)
    {
        var solve = new MapSolve(run, options ?? new SolveOptions());
        var (workspace, total, budget) =
            (new Workspace(run), new StepTotal(), new CacheBudget(forgetful ? 0 : 1 << 30));
        Chunk[] NewChunks() => [.. run.Ranges.Select((_, index) => new Chunk(run, index, budget))];
        var chunks = NewChunks();
        while (solve.Step is { } step)
        {
            total.Begin(step);
            foreach (var chunk in forgetful ? NewChunks().Reverse() : chunks)
            {
                total.Add(chunk.Perform(step, workspace));
            }

            solve.Complete(total);
        }

        return solve.Result();
    }

    public static double[] Stokes(this MapResult result) => [.. result.Map.I, .. result.Map.Q, .. result.Map.U];

    /// <summary>The rms error of Q and U, in units of the error that the map itself states.</summary>
    public static double PolarizationError(this MapResult result, ToySurvey survey) =>
        RmsError(result.Map, survey, term => result.Map.Covariance[term]);

    public static double PolarizationErrorK(this MapResult result, ToySurvey survey) =>
        RmsError(result.Map, survey, _ => 1);

    private static double RmsError(SolvedMap map, ToySurvey survey, Func<int, double> varianceAt) =>
        Math.Sqrt(Enumerable.Range(0, map.I.Length).Where(p => !double.IsNaN(map.I[p])).Average(p =>
        {
            var (_, q, u) = survey.Sky(map.NestedPixels[p]);
            return (Math.Pow(map.Q[p] - q, 2) / varianceAt(6 * p + 3) + Math.Pow(map.U[p] - u, 2) / varianceAt(6 * p + 5)) / 2;
        }));
}
