using Akka.Actor;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>
/// Orders each <see cref="SolveStep"/> that it is sent from its worker, and answers with the <see cref="StepTotal"/> or
/// a <see cref="Status.Failure"/>.
/// </summary>
internal sealed class SolveCoordinator : ReceiveActor
{
    private readonly int[] _chunks;
    private readonly ISolveProgress _progress;
    private readonly IActorRef _worker;
    private IActorRef _customer = ActorRefs.Nobody;
    private WorkOrder? _order;
    private int _chunksDone;

    public SolveCoordinator(int chunkCount, Props worker, ISolveProgress progress)
    {
        (_chunks, _progress) = ([.. Enumerable.Range(0, chunkCount)], progress);
        _worker = Context.ActorOf(worker, "worker");
        Receive<SolveStep>(Order);
        Receive<MapAccumulator.Progressed>(
            progressed => progressed.Stamp == _order?.Stamp,
            _ => _progress.Working(_order!.Step, ++_chunksDone, _chunks.Length));
        Receive<WorkDone>(done => done.Stamp == _order?.Stamp, done => _customer.Tell(done.Total));
        Receive<WorkFailed>(failed => _customer.Tell(new Status.Failure(failed.Cause)));
    }

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(
        Decider.From(failure =>
        {
            Self.Tell(new WorkFailed(failure));
            return Directive.Stop;
        }));

    private void Order(SolveStep step)
    {
        var stamp = new Stamp(step.Pass, step.Iteration, (_order?.Stamp.Assignment ?? 0) + 1);
        (_customer, _order, _chunksDone) = (Sender, new WorkOrder(stamp, step, _chunks), 0);
        _progress.Working(step, 0, _chunks.Length);
        _worker.Tell(_order);
    }
}
