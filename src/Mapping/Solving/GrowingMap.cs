using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Mapping.Solving;

/// <summary>Solves a growing run again and again, each time going on from the map before.</summary>
/// <remarks>
/// A short run has few crossings, and may mislead about the sky model, the glitches and the noise. So the solve starts
/// from nothing whenever the run has doubled. Whatever a map inherits was then found from at least half of its samples,
/// and all those fresh solves together cost no more than twice the last.
/// </remarks>
internal sealed class GrowingMap(SolveOptions options)
{
    private WarmStart? _start;
    private long _freshSampleCount;

    /// <summary>Whether a run of this length would be solved from nothing, and so may have another nside.</summary>
    public bool StartsAfreshAt(long sampleCount) => _start is null || sampleCount >= 2 * _freshSampleCount;

    /// <param name="runner">Of the same run as before, with at least as many samples.</param>
    public async Task<MapResult> UpdateAsync(IStepRunner runner)
    {
        var sampleCount = runner.Run.Streams.SampleCount;
        var start = StartsAfreshAt(sampleCount) ? null : _start;
        (_start, _freshSampleCount) = (null, start is null ? sampleCount : _freshSampleCount);
        var solution = start is null
            ? await MapSolve.SolveAsync(runner, options)
            : await MapSolve.ContinueAsync(runner, options, start);

        // The noise of a solve that failed or never settled holds some of the sky, and must not be kept.
        if (solution.Result is { Outcome: SolveOutcome.Converged, HasSettled: true })
        {
            _start = new WarmStart(solution);
        }

        return solution.Result with { IsInterim = true };
    }
}
