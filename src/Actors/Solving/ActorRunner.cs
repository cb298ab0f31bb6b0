using Akka.Actor;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>Has a run's steps done by actors of its own, for as many solves as are asked of it.</summary>
internal sealed class ActorRunner : IStepRunner, IAsyncDisposable
{
    private readonly ChunkWorkshop _workshop;
    private readonly CancellationToken _cancellation;

    /// <summary>On this machine alone.</summary>
    public ActorRunner(ChunkedRun run, Resources resources, ISolveProgress progress, CancellationToken cancellation)
        : this(ActorSystems.Create(ChunkWorkshop.DispatcherSettings(resources)), run, resources, progress, cancellation)
    {
    }

    /// <param name="system">With <see cref="ChunkWorkshop.DispatcherSettings"/>. Disposal ends it.</param>
    public ActorRunner(
        ActorSystem system,
        ChunkedRun run,
        Resources resources,
        ISolveProgress progress,
        CancellationToken cancellation)
    {
        var workshop = new ChunkWorkshop(run, resources);
        var worker = Props.Create(() => new ChunkWorker(workshop));
        (System, Run, _workshop, _cancellation) = (system, run, workshop, cancellation);
        var threads = workshop.Threads;
        Coordinator = System.ActorOf(
            Props.Create(() => new SolveCoordinator(run.Ranges.Count, worker, threads, progress)), "coordinator");
    }

    public ChunkedRun Run { get; }

    public ActorSystem System { get; }

    public IActorRef Coordinator { get; }

    public void MakeRoomFor(PixelCounts pixels) => _workshop.MakeRoomFor(pixels);

    public async ValueTask<StepTotal> PerformAsync(SolveStep step)
    {
        var total = await Coordinator.Ask<StepTotal>(step, _cancellation);
        if (step is ResidualStep)
        {
            _workshop.CompactHeap();
        }

        return total;
    }

    public async ValueTask DisposeAsync()
    {
        await System.Terminate();
        _workshop.Clear();
    }
}
