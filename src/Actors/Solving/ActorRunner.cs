using Akka.Actor;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;

namespace PolActors.Actors.Solving;

/// <summary>Has a run's steps done by actors of its own, for as many solves as are asked of it.</summary>
internal sealed class ActorRunner : IStepRunner, IAsyncDisposable
{
    private readonly WorkspacePool _pool;
    private readonly CancellationToken _cancellation;

    /// <summary>On this machine alone.</summary>
    public ActorRunner(ChunkedRun run, Resources resources, ISolveProgress progress, CancellationToken cancellation)
        : this(ActorSystems.Create(WorkspacePool.DispatcherSettings(resources)), run, resources, progress, cancellation)
    {
    }

    /// <param name="system">With <see cref="WorkspacePool.DispatcherSettings"/>. Disposal ends it.</param>
    public ActorRunner(
        ActorSystem system,
        ChunkedRun run,
        Resources resources,
        ISolveProgress progress,
        CancellationToken cancellation)
    {
        var pool = new WorkspacePool(run, resources);
        var worker = Props.Create(() => new ChunkWorker(pool));
        (System, Run, _pool, _cancellation) = (system, run, pool, cancellation);
        var threads = pool.Threads;
        Coordinator = System.ActorOf(
            Props.Create(() => new SolveCoordinator(run.Ranges.Count, worker, threads, progress)), "coordinator");
    }

    public ChunkedRun Run { get; }

    public ActorSystem System { get; }

    public IActorRef Coordinator { get; }

    public void MakeRoomFor(PixelCounts pixels) => _pool.MakeRoomFor(pixels);

    public async ValueTask<StepTotal> PerformAsync(SolveStep step)
    {
        var total = await Coordinator.Ask<StepTotal>(step, _cancellation);
        if (step is ResidualStep)
        {
            _pool.CompactHeap();
        }

        return total;
    }

    public async ValueTask DisposeAsync()
    {
        await System.Terminate();
        _pool.Clear();
    }
}
