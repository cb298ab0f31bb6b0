using Akka.Actor;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>Has a run's steps done by actors of its own, for as many solves as are asked of it.</summary>
internal sealed class ActorRunner : IStepRunner, IAsyncDisposable
{
    private readonly CancellationToken _cancellation;

    /// <summary>On this machine alone.</summary>
    public ActorRunner(ChunkedRun run, Resources resources, ISolveProgress progress, CancellationToken cancellation)
        : this(run, resources, progress, ActorSystems.Create, cancellation)
    {
    }

    /// <param name="createSystem">Given the settings that a solve needs.</param>
    public ActorRunner(
        ChunkedRun run,
        Resources resources,
        ISolveProgress progress,
        Func<string, ActorSystem> createSystem,
        CancellationToken cancellation)
    {
        var plan = resources.PlanFor(run);
        var workshop = new ChunkWorkshop(run, plan.CacheBytes);
        var worker = Props.Create(() => new ChunkWorker(workshop));
        (Run, BytesForMaps, _cancellation) = (run, plan.MapBytes, cancellation);
        System = createSystem(ChunkWorkshop.DispatcherSettings(plan.Threads));
        Coordinator = System.ActorOf(
            Props.Create(() => new SolveCoordinator(run.Ranges.Count, worker, plan.Threads, progress)), "coordinator");
    }

    public ChunkedRun Run { get; }

    public long BytesForMaps { get; }

    public ActorSystem System { get; }

    public IActorRef Coordinator { get; }

    public async ValueTask<StepTotal> PerformAsync(SolveStep step) =>
        await Coordinator.Ask<StepTotal>(step, _cancellation);

    public Task<NodeShare[]> SharesAsync() => Coordinator.Ask<NodeShare[]>(new SolveCoordinator.GetShares());

    public async ValueTask DisposeAsync() => await System.Terminate();
}
