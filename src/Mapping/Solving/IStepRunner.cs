using PolActors.Mapping.Chunks;

namespace PolActors.Mapping.Solving;

/// <summary>
/// Has every chunk of a run do a step. Who does the work, where and in what order never changes the total, so all that
/// is built on this runs alike on one thread and across a cluster.
/// </summary>
internal interface IStepRunner
{
    ChunkedRun Run { get; }

    /// <summary>The memory that a solve's maps may take.</summary>
    long BytesForMaps { get; }

    /// <summary>One step at a time.</summary>
    /// <returns>Valid until the next call.</returns>
    ValueTask<StepTotal> PerformAsync(SolveStep step);
}
