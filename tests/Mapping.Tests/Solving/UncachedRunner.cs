using PolActors.Mapping.Operators;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Tests.Solving;

/// <summary>Takes the chunks backwards, and builds each anew for every step.</summary>
internal sealed class UncachedRunner(ChunkedRun run) : IStepRunner
{
    private readonly Workspace _workspace = new(run);

    public ChunkedRun Run => run;

    public ValueTask<StepTotal> PerformAsync(SolveStep step)
    {
        var total = new StepTotal();
        total.Begin(step);
        for (var index = run.Ranges.Count - 1; index >= 0; index--)
        {
            using var chunk = new Chunk(run, index, new CacheBudget(0));
            total.Add(chunk.Perform(step, _workspace));
        }

        return ValueTask.FromResult(total);
    }
}
