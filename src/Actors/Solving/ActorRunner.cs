using Akka.Actor;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>Has a run's steps done by actors of its own, for as many solves as are asked of it.</summary>
internal sealed class ActorRunner : IStepRunner, IAsyncDisposable
{
    private readonly ActorSystem _system;
    private readonly IActorRef _coordinator;
    private readonly CancellationToken _cancellation;

    public ActorRunner(ChunkedRun run, Resources resources, ISolveProgress progress, CancellationToken cancellation)
    {
        var plan = resources.PlanFor(run);
        var workshop = new ChunkWorkshop(run, plan.CacheBytes);
        var worker = Props.Create(() => new ChunkWorker(workshop));
        (Run, BytesForMaps, _cancellation) = (run, plan.MapBytes, cancellation);
        _system = ActorSystems.Create(ChunkWorkshop.DispatcherSettings(plan.Threads));
        _coordinator = _system.ActorOf(
            Props.Create(() => new SolveCoordinator(run.Ranges.Count, worker, progress)), "coordinator");
    }

    public ChunkedRun Run { get; }

    public long BytesForMaps { get; }

    public async ValueTask<StepTotal> PerformAsync(SolveStep step) =>
        await _coordinator.Ask<StepTotal>(step, _cancellation);

    public async ValueTask DisposeAsync() => await _system.Terminate();
}
