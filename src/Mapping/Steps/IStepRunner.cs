using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>
/// Has every chunk of a run do a step. Who does the work, where and in what order never changes the total, so all that
/// is built on this runs alike on one thread and across a cluster.
/// </summary>
internal interface IStepRunner
{
    ChunkedRun Run { get; }

    /// <summary>Called before the maps are made, and as they grow. It throws if they cannot be held.</summary>
    void MakeRoomFor(PixelCounts pixels)
    {
    }

    /// <summary>One step at a time.</summary>
    /// <returns>Valid until the next call.</returns>
    ValueTask<StepTotal> PerformAsync(SolveStep step);
}

/// <summary>How many pixels a solve must hold, as far as is known.</summary>
/// <param name="OfAllChunks">A pixel counts once for each chunk that sees it.</param>
internal readonly record struct PixelCounts(int OfMap, int OfWidestChunk, long OfAllChunks)
{
    /// <summary>Whether the solve goes on with slopes after its first pass.</summary>
    public bool KeepsSlopes { get; init; }

    public PixelCounts AtLeast(PixelCounts other) => new(
        Math.Max(OfMap, other.OfMap),
        Math.Max(OfWidestChunk, other.OfWidestChunk),
        Math.Max(OfAllChunks, other.OfAllChunks))
    {
        KeepsSlopes = KeepsSlopes || other.KeepsSlopes,
    };
}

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
