using Akka.Actor;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>
/// Drives a <see cref="MapSolve"/>: orders each step from its worker, and answers <see cref="Start"/> with the
/// <see cref="MapResult"/> or a <see cref="Status.Failure"/>.
/// </summary>
internal sealed class SolveCoordinator : ReceiveActor
{
    private readonly MapSolve _solve;
    private readonly int[] _chunks;
    private readonly ISolveProgress _progress;
    private readonly IActorRef _worker;
    private IActorRef _customer = ActorRefs.Nobody;
    private Stamp _stamp;
    private int _chunksDone;

    public SolveCoordinator(MapSolve solve, int chunkCount, Props worker, ISolveProgress progress)
    {
        (_solve, _chunks, _progress) = (solve, [.. Enumerable.Range(0, chunkCount)], progress);
        _worker = Context.ActorOf(worker, "worker");
        Receive<Start>(_ =>
        {
            _customer = Sender;
            Become(Solving);
            OrderNextStep();
        });
    }

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(
        Decider.From(failure =>
        {
            Self.Tell(new WorkFailed(failure));
            return Directive.Stop;
        }));

    private void Solving()
    {
        Receive<MapAccumulator.Progressed>(
            progressed => progressed.Stamp == _stamp,
            _ => _progress.Working(_solve.Step!, _solve.Pass, ++_chunksDone, _chunks.Length));
        Receive<WorkDone>(done => done.Stamp == _stamp, done => Complete(done.Total));
        Receive<WorkFailed>(failed => Finish(new Status.Failure(failed.Cause)));
    }

    private void Complete(StepTotal total)
    {
        try
        {
            var iterated = _solve.Step is ProductStep;
            _solve.Complete(total);
            if (iterated)
            {
                _progress.Iterated(_solve.Iterations[^1]);
            }

            OrderNextStep();
        }
        catch (Exception failure)
        {
            Finish(new Status.Failure(failure));
        }
    }

    private void OrderNextStep()
    {
        if (_solve.Step is not { } step)
        {
            Finish(_solve.Result());
            return;
        }

        (_stamp, _chunksDone) = (new Stamp(_solve.Pass, _solve.Iterations.Count, _stamp.Assignment + 1), 0);
        _progress.Working(step, _solve.Pass, 0, _chunks.Length);
        _worker.Tell(new WorkOrder(_stamp, step, _chunks));
    }

    private void Finish(object answer)
    {
        _customer.Tell(answer);
        Context.Stop(Self);
    }

    public sealed record Start;
}
