using System.Runtime.ExceptionServices;
using Akka.Event;
using PolActors.Readout;

namespace PolActors.Actors.Solving;

/// <summary>
/// One process's share of a solve. It supervises an estimator for each chunk that it is asked about, and the
/// accumulator that totals them. It fails when one of them has stopped for good, with that one's exception.
/// </summary>
internal sealed class ChunkWorker : ReceiveActor
{
    /// <summary>A convention. It counts over the whole solve, and each new try comes at once.</summary>
    private const int MaxRestarts = 2;

    private readonly ILoggingAdapter _log = Context.GetLogger();
    private readonly WorkspacePool _pool;
    private readonly IActorRef _accumulator;
    private readonly Dictionary<int, IActorRef> _estimators = [];
    private int[] _owned = [];
    private Exception? _lastFailure;

    public ChunkWorker(WorkspacePool pool)
    {
        _pool = pool;
        _accumulator = Context.Watch(Context.ActorOf(Props.Create(() => new MapAccumulator()), "accumulator"));
        Receive<WorkOrder>(Dispatch);
        Receive<Terminated>(stopped => ExceptionDispatchInfo.Throw(
            _lastFailure ?? new InvalidOperationException($"{stopped.ActorRef.Path.Name} stopped.")));
    }

    protected override SupervisorStrategy SupervisorStrategy() =>
        new OneForOneStrategy(MaxRestarts, withinTimeMilliseconds: -1, Decide);

    /// <summary>An estimator holds only caches, so it can try again. The accumulator's sums would be lost.</summary>
    private Directive Decide(Exception failure)
    {
        _lastFailure = RootSupervision.Unwrap(failure);
        if (failure is InputException or OperationCanceledException or ActorInitializationException
            || Sender.Equals(_accumulator))
        {
            return Directive.Stop;
        }

        _log.Warning("a chunk failed, and is tried up to {0} more times: {1}", MaxRestarts, failure.Message);
        return Directive.Restart;
    }

    private void Dispatch(WorkOrder order)
    {
        _accumulator.Forward(order);
        foreach (var chunk in order.Owned == _owned ? [] : _owned.Except(order.Owned))
        {
            if (_estimators.Remove(chunk, out var estimator))
            {
                Context.Stop(Context.Unwatch(estimator));
            }
        }

        _owned = order.Owned;
        foreach (var chunk in order.Chunks)
        {
            if (!_estimators.TryGetValue(chunk, out var estimator))
            {
                _estimators[chunk] = estimator = StartEstimator(chunk);
            }

            estimator.Tell(order);
        }
    }

    private IActorRef StartEstimator(int chunk)
    {
        var props = Props.Create(() => new ChunkNoiseEstimator(_pool, chunk, _accumulator));
        return Context.Watch(Context.ActorOf(props.WithDispatcher(WorkspacePool.Dispatcher)));
    }
}
