using Akka.Actor;
using PolActors.Readout;

namespace PolActors.Actors.Solving;

/// <summary>
/// One process's share of a solve. It supervises an estimator for each chunk that it is asked about, and the
/// accumulator that totals them.
/// </summary>
internal sealed class ChunkWorker : ReceiveActor
{
    private const int MaxRestarts = 2;

    private readonly WorkspacePool _pool;
    private readonly IActorRef _accumulator;
    private readonly Dictionary<int, IActorRef> _estimators = [];
    private IActorRef _requester = ActorRefs.Nobody;
    private int[] _owned = [];
    private Exception? _lastFailure;

    public ChunkWorker(WorkspacePool pool)
    {
        _pool = pool;
        _accumulator = Context.Watch(Context.ActorOf(Props.Create(() => new MapAccumulator()), "accumulator"));
        Receive<WorkOrder>(Dispatch);
        Receive<Terminated>(stopped => _requester.Tell(
            new WorkFailed(_lastFailure ?? new InvalidOperationException($"{stopped.ActorRef.Path.Name} stopped."))));
    }

    /// <summary>
    /// An estimator gets another try, unless the input is at fault. An accumulator's sums cannot be had back.
    /// </summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(
        MaxRestarts,
        withinTimeMilliseconds: -1,
        Decider.From(failure =>
        {
            _lastFailure = failure;
            return failure is InputException || Sender.Equals(_accumulator) ? Directive.Stop : Directive.Restart;
        }),
        loggingEnabled: false);

    private void Dispatch(WorkOrder order)
    {
        _requester = Sender;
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
