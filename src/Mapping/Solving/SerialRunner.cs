using PolActors.Mapping.Chunks;

namespace PolActors.Mapping.Solving;

/// <summary>Does each step on the caller's thread, with no actors: what every other runner must agree with.</summary>
internal sealed class SerialRunner(ChunkedRun run) : IStepRunner
{
    private readonly Workspace _workspace = new(run);
    private readonly StepTotal _total = new();
    private readonly Chunk[] _chunks = [.. run.Ranges.Select((_, index) => new Chunk(run, index, new(long.MaxValue)))];

    public ChunkedRun Run => run;

    public ValueTask<StepTotal> PerformAsync(SolveStep step)
    {
        _total.Begin(step);
        foreach (var chunk in _chunks)
        {
            _total.Add(chunk.Perform(step, _workspace));
        }

        return ValueTask.FromResult(_total);
    }
}
