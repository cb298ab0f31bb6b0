using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>Hears how a solve is going. It is called from the coordinator, so it must return at once.</summary>
internal interface ISolveProgress
{
    void Working(SolveStep step, int chunksDone, int chunkCount);
}
