using Akka.Actor;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>Solves a run for its noise and its maps, on actors of its own.</summary>
internal static class MapMaker
{
    public static async Task<MapResult> SolveAsync(
        ChunkedRun run,
        SolveOptions options,
        Resources resources,
        ISolveProgress progress,
        CancellationToken cancellation)
    {
        var plan = resources.PlanFor(run);
        var solve = new MapSolve(run, options) { MostBytes = plan.MapBytes };
        var workshop = new ChunkWorkshop(run, plan.CacheBytes);
        var worker = Props.Create(() => new ChunkWorker(workshop));
        var system = ActorSystems.Create(ChunkWorkshop.DispatcherSettings(plan.Threads));
        try
        {
            var coordinator = system.ActorOf(
                Props.Create(() => new SolveCoordinator(solve, run.Ranges.Count, worker, progress)), "coordinator");
            return await coordinator.Ask<MapResult>(new SolveCoordinator.Start(), cancellation);
        }
        finally
        {
            await system.Terminate();
        }
    }
}
