using PolActors.Mapping.Streams;

namespace PolActors.Actors.Solving;

/// <summary>
/// Performs a run's steps on a <see cref="SolveCoordinator"/> and its workers, for any number of solves.
/// </summary>
internal sealed class ActorRunner : IStepRunner, IAsyncDisposable
{
    private readonly WorkspacePool _pool;
    private readonly CancellationToken _cancellation;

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

    public ChunkedRun Run { get; private set; }

    public ActorSystem System { get; }

    public IActorRef Coordinator { get; }

    /// <summary>Between solves, goes on to more of the same run. An unchanged chunk keeps its cache.</summary>
    public void Extend(ChunkedRun grown)
    {
        _pool.Extend(Run = grown);
        Coordinator.Tell(new SolveCoordinator.SetChunkCount(grown.Ranges.Count));
    }

    public void MakeRoomFor(PixelCounts pixels) => _pool.MakeRoomFor(pixels);

    public async ValueTask<StepTotal> PerformAsync(SolveStep step)
    {
        var total = await System.SupervisedAsync(Coordinator.Ask<StepTotal>(step, _cancellation));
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
