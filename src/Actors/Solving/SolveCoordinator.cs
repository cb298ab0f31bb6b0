using Akka.Event;
using PolActors.Mapping.Results;

namespace PolActors.Actors.Solving;

/// <summary>
/// Shares each <see cref="SolveStep"/> that it is sent among its workers, and answers with the
/// <see cref="StepTotal"/>. One worker is its own, so it can always finish; a local solve is one with no other.
/// </summary>
internal sealed class SolveCoordinator : ReceiveActor
{
    private readonly ILoggingAdapter _log = Context.GetLogger();
    private readonly ChunkScheduler _scheduler;
    private readonly ISolveProgress _progress;
    private readonly StepTotal _total = new();
    private readonly List<NodeShare> _departed = [];
    private (SolveStep Step, IActorRef Requester)? _current;
    private int[][] _chunkPixels;
    private long _assignment;
    private int _chunksDone;
    private bool _isMerging;

    public SolveCoordinator(int chunkCount, Props ownWorker, int ownThreads, ISolveProgress progress)
    {
        (_scheduler, _progress, _chunkPixels) = (new ChunkScheduler(chunkCount), progress, new int[chunkCount][]);
        _scheduler.Add(new WorkerState(Context.ActorOf(ownWorker, "worker"), "coordinator", ownThreads));
        Receive<SolveStep>(Begin);
        Receive<MapAccumulator.Progressed>(progressed => ReportProgress(WorkerAssigned(progressed.Id) is null ? 0 : 1));
        Receive<WorkDone>(Collect);
        Receive<WorkerJoined>(joined => _scheduler.Add(new WorkerState(joined.Worker, joined.Name, joined.Threads)));
        Receive<WorkerLeft>(RemoveWorker);
        Receive<SetChunkCount>(chunks =>
        {
            _chunkPixels = new int[chunks.Count][];
            _scheduler.Resize(chunks.Count);
        });
        Receive<GetShares>(_ => Sender.Tell(Shares()));
    }

    /// <summary>With its own worker gone it could not finish, so that failure ends the solve.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Escalate);

    private void Begin(SolveStep step)
    {
        (_current, _chunksDone) = ((step, Sender), 0);
        _scheduler.BeginStep();
        _log.Info("{0} of pass {1}, after {2} iterations", step.GetType().Name, step.Pass, step.Iteration);
        ReportProgress(0);
        Dispatch();
    }

    private void Dispatch()
    {
        foreach (var worker in _scheduler.Workers)
        {
            if (_current is var (step, _) && worker is { Order: null, Pending.Count: > 0 })
            {
                var id = new OrderId(step.Pass, step.Iteration, ++_assignment);
                worker.Assign(
                    new WorkOrder(id, step, [.. worker.Pending]) { Owned = worker.Owned, ChunkPixels = _chunkPixels });
            }
        }
    }

    private void Collect(WorkDone done)
    {
        if (WorkerAssigned(done.Id) is not { } worker || _current is not var (step, requester))
        {
            return;
        }

        worker.Complete(done);
        var total = done.Total is { Indices: null } whole && whole.Reports.Count == _chunkPixels.Length
            ? whole
            : Merge(step, done.Total);
        if (total.Reports.Count < _chunkPixels.Length)
        {
            ReportProgress(Math.Max(0, total.Reports.Count - _chunksDone));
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

    private void RemoveWorker(WorkerLeft left)
    {
        if (_scheduler.Workers.FirstOrDefault(worker => worker.Worker.Equals(left.Worker)) is { } worker)
        {
            _departed.Add(worker.Share with { BytesMoved = left.BytesMoved, WasLost = left.WasLost });
            _scheduler.Remove(worker);
            Dispatch();
        }
    }

    private WorkerState? WorkerAssigned(OrderId id) =>
        _scheduler.Workers.FirstOrDefault(worker => worker.Order?.Id == id);

    private void ReportProgress(int moreChunks)
    {
        if (_current is var (step, _))
        {
            _progress.ReportStep(
                step, _chunksDone = Math.Min(_chunksDone + moreChunks, _chunkPixels.Length), _chunkPixels.Length);
        }
    }

    private NodeShare[] Shares() =>
    [
        .. _scheduler.Workers.Select(worker => worker.Share).Concat(_departed)
            .GroupBy(share => share.Name, (_, memberships) => memberships.Aggregate((one, other) => one + other)),
    ];

    /// <param name="Name">The same if it comes back.</param>
    public sealed record WorkerJoined(IActorRef Worker, string Name, int Threads);

    /// <summary>Its answers are ignored from now on.</summary>
    public sealed record WorkerLeft(IActorRef Worker, bool WasLost, long BytesMoved);

    /// <summary>Between solves: the run has grown, and now has so many chunks.</summary>
    public sealed record SetChunkCount(int Count);

    /// <summary>Answered with a <see cref="NodeShare"/> for each process.</summary>
    public sealed record GetShares;
}

/// <summary>Receives the progress of each step. It is called from the coordinator, so it must return at once.</summary>
internal interface ISolveProgress
{
    void ReportStep(SolveStep step, int chunksDone, int chunkCount);
}
