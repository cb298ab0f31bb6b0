using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Tests.Solving;

/// <summary>Drives a solve in a loop, with no actors.</summary>
internal static class SerialSolve
{
    public static MapResult Run(ChunkedRun run, SolveOptions? options = null) => Run(new SerialRunner(run), options);

    public static MapResult Run(IStepRunner runner, SolveOptions? options = null) =>
        MapSolve.RunAsync(runner, options ?? new SolveOptions()).GetAwaiter().GetResult();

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
            return (Math.Pow(map.Q[p] - q, 2) / varianceAt(6 * p + 3)
                + Math.Pow(map.U[p] - u, 2) / varianceAt(6 * p + 5)) / 2;
        }));
}
