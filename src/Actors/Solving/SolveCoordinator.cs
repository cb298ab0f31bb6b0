using Akka.Actor;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>
/// Shares each <see cref="SolveStep"/> that it is sent among its workers, and answers with the
/// <see cref="StepTotal"/> or a <see cref="Status.Failure"/>. One worker is its own, so it can always finish; a local
/// solve is one to which no other is added.
/// </summary>
internal sealed class SolveCoordinator : ReceiveActor
{
    private readonly Crew _crew;
    private readonly ISolveProgress _progress;
    private readonly int[][] _chunkPixels;
    private readonly StepTotal _total = new();
    private readonly List<NodeShare> _departed = [];
    private (SolveStep Step, IActorRef Customer)? _current;
    private long _assignment;
    private int _chunksDone;
    private bool _isMerging;

    public SolveCoordinator(int chunkCount, Props ownWorker, int ownThreads, ISolveProgress progress)
    {
        (_crew, _progress, _chunkPixels) = (new Crew(chunkCount), progress, new int[chunkCount][]);
        _crew.Add(new Hand(Context.ActorOf(ownWorker, "worker"), "coordinator", ownThreads));
        Receive<SolveStep>(Begin);
        Receive<MapAccumulator.Progressed>(progressed => Report(HandWith(progressed.Stamp) is null ? 0 : 1));
        Receive<WorkDone>(Take);
        Receive<WorkFailed>(failed => _current?.Customer.Tell(new Status.Failure(failed.Cause)));
        Receive<WorkerJoined>(joined => _crew.Add(new Hand(joined.Worker, joined.Name, joined.Threads)));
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
        _crew.BeginStep();
        Report(0);
        HandOut();
    }

    private void HandOut()
    {
        foreach (var hand in _crew.Hands)
        {
            if (_current is var (step, _) && hand is { Order: null, Due.Count: > 0 })
            {
                var stamp = new Stamp(step.Pass, step.Iteration, ++_assignment);
                hand.Give(new WorkOrder(stamp, step, [.. hand.Due]) { Owned = hand.Owned, ChunkPixels = _chunkPixels });
            }
        }
    }

    private void Take(WorkDone done)
    {
        if (HandWith(done.Stamp) is not { } hand || _current is not var (step, customer))
        {
            return;
        }

        hand.Take(done);
        var total = done.Total is { Places: null } whole && whole.Reports.Count == _chunkPixels.Length
            ? whole
            : Merge(step, done.Total);
        if (total.Reports.Count < _chunkPixels.Length)
        {
            Report(Math.Max(0, total.Reports.Count - _chunksDone));
            HandOut();
            return;
        }

        foreach (var report in step is SurveyStep ? total.Reports : [])
        {
            _chunkPixels[report.Chunk] = report.Pixels!;
        }

        (_current, _isMerging) = (null, false);
        customer.Tell(total);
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
        if (_crew.Hands.FirstOrDefault(hand => hand.Worker.Equals(left.Worker)) is { } hand)
        {
            _departed.Add(hand.Share with { BytesMoved = left.BytesMoved, WasLost = left.WasLost });
            _crew.Remove(hand);
            HandOut();
        }
    }

    private Hand? HandWith(Stamp stamp) => _crew.Hands.FirstOrDefault(hand => hand.Order?.Stamp == stamp);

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
        .. _crew.Hands.Select(hand => hand.Share).Concat(_departed)
            .GroupBy(share => share.Name, (_, stays) => stays.Aggregate((one, other) => one + other)),
    ];

    /// <param name="Name">The same if it comes back.</param>
    public sealed record WorkerJoined(IActorRef Worker, string Name, int Threads);

    /// <summary>Whatever it answers from now on counts for nothing.</summary>
    public sealed record WorkerLeft(IActorRef Worker, bool WasLost, long BytesMoved);

    /// <summary>Answered with a <see cref="NodeShare"/> for each process.</summary>
    public sealed record GetShares;
}
