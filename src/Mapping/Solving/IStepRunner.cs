using PolActors.Mapping.Chunks;

namespace PolActors.Mapping.Solving;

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
