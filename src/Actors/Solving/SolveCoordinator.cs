using Akka.Actor;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;

namespace PolActors.Actors.Solving;

/// <summary>
/// Shares each <see cref="SolveStep"/> that it is sent among its workers, and answers with the
/// <see cref="StepTotal"/> or a <see cref="Status.Failure"/>. One worker is its own, so it can always finish; a local
/// solve is one to which no other is added.
/// </summary>
internal sealed class SolveCoordinator : ReceiveActor
{
    private readonly ChunkScheduler _scheduler;
    private readonly ISolveProgress _progress;
    private readonly int[][] _chunkPixels;
    private readonly StepTotal _total = new();
    private readonly List<NodeShare> _departed = [];
    private (SolveStep Step, IActorRef Requester)? _current;
    private long _assignment;
    private int _chunksDone;
    private bool _isMerging;

    public SolveCoordinator(int chunkCount, Props ownWorker, int ownThreads, ISolveProgress progress)
    {
        (_scheduler, _progress, _chunkPixels) = (new ChunkScheduler(chunkCount), progress, new int[chunkCount][]);
        _scheduler.Add(new WorkerState(Context.ActorOf(ownWorker, "worker"), "coordinator", ownThreads));
        Receive<SolveStep>(Begin);
        Receive<MapAccumulator.Progressed>(progressed => Report(WorkerWith(progressed.Id) is null ? 0 : 1));
        Receive<WorkDone>(Take);
        Receive<WorkFailed>(failed => _current?.Requester.Tell(new Status.Failure(failed.Cause)));
        Receive<WorkerJoined>(joined => _scheduler.Add(new WorkerState(joined.Worker, joined.Name, joined.Threads)));
        Receive<WorkerLeft>(Dismiss);
        Receive<GetShares>(_ => Sender.Tell(Shares()));
    }

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(
        Decider.From(failure =>
        {
            Self.Tell(new WorkFailed(failure));
            return Directive.Stop;
        }));

    private void Begin(SolveStep step)
    {
        (_current, _chunksDone) = ((step, Sender), 0);
        _scheduler.BeginStep();
        Report(0);
        Dispatch();
    }

    private void Dispatch()
    {
        foreach (var worker in _scheduler.Workers)
        {
            if (_current is var (step, _) && worker is { Order: null, Due.Count: > 0 })
            {
                var stamp = new OrderId(step.Pass, step.Iteration, ++_assignment);
                worker.Give(
                    new WorkOrder(stamp, step, [.. worker.Due]) { Owned = worker.Owned, ChunkPixels = _chunkPixels });
            }
        }
    }

    private void Take(WorkDone done)
    {
        if (WorkerWith(done.Id) is not { } worker || _current is not var (step, requester))
        {
            return;
        }

        worker.Take(done);
        var total = done.Total is { Places: null } whole && whole.Reports.Count == _chunkPixels.Length
            ? whole
            : Merge(step, done.Total);
        if (total.Reports.Count < _chunkPixels.Length)
        {
            Report(Math.Max(0, total.Reports.Count - _chunksDone));
            Dispatch();
            return;
        }

        foreach (var report in step is CoverageStep ? total.Reports : [])
        {
            _chunkPixels[report.Chunk] = report.Pixels!;
        }

        (_current, _isMerging) = (null, false);
        requester.Tell(total);
    }

    private StepTotal Merge(SolveStep step, StepTotal part)
    {
        if (!_isMerging)
        {
            _total.Begin(step);
            _isMerging = true;
        }

        _total.Add(part);
        return _total;
    }

    private void Dismiss(WorkerLeft left)
    {
        if (_scheduler.Workers.FirstOrDefault(worker => worker.Worker.Equals(left.Worker)) is { } worker)
        {
            _departed.Add(worker.Share with { BytesMoved = left.BytesMoved, WasLost = left.WasLost });
            _scheduler.Remove(worker);
            Dispatch();
        }
    }

    private WorkerState? WorkerWith(OrderId stamp) =>
        _scheduler.Workers.FirstOrDefault(worker => worker.Order?.Id == stamp);

    private void Report(int moreChunks)
    {
        if (_current is var (step, _))
        {
            _progress.Working(
                step, _chunksDone = Math.Min(_chunksDone + moreChunks, _chunkPixels.Length), _chunkPixels.Length);
        }
    }

    private NodeShare[] Shares() =>
    [
        .. _scheduler.Workers.Select(worker => worker.Share).Concat(_departed)
            .GroupBy(share => share.Name, (_, stays) => stays.Aggregate((one, other) => one + other)),
    ];

    /// <param name="Name">The same if it comes back.</param>
    public sealed record WorkerJoined(IActorRef Worker, string Name, int Threads);

    /// <summary>Whatever it answers from now on counts for nothing.</summary>
    public sealed record WorkerLeft(IActorRef Worker, bool WasLost, long BytesMoved);

    /// <summary>Answered with a <see cref="NodeShare"/> for each process.</summary>
    public sealed record GetShares;
}

/// <summary>Hears how a solve is going. It is called from the coordinator, so it must return at once.</summary>
internal interface ISolveProgress
{
    void Working(SolveStep step, int chunksDone, int chunkCount);
}
