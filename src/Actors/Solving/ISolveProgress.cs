using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>Hears how a solve is going. It is called from the coordinator, so it must return at once.</summary>
internal interface ISolveProgress
{
    /// <param name="pass">The last pass that was begun, or 0.</param>
    void Working(SolveStep step, int pass, int chunksDone, int chunkCount);

    void Iterated(IterationRecord iteration);
}
