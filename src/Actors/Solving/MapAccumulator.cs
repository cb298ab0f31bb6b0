using System.Diagnostics;

namespace PolActors.Actors.Solving;

/// <summary>Adds up the chunks' answers to the current order, each once, in whatever order they come.</summary>
internal sealed class MapAccumulator : ReceiveActor
{
    private readonly StepTotal _total = new();
    private readonly HashSet<int> _pending = [];
    private IActorRef _requester = ActorRefs.Nobody;
    private OrderId _orderId;
    private long _startedAt;

    public MapAccumulator()
    {
        Receive<WorkOrder>(Begin);
        Receive<Add>(add =>
        {
            if (add.Id == _orderId && _pending.Remove(add.Answer.Report.Chunk))
            {
                _total.Add(add.Answer);
                var workS = Stopwatch.GetElapsedTime(_startedAt).TotalSeconds;
                _requester.Tell(_pending.Count == 0 ? new WorkDone(_orderId, _total, workS) : new Progressed(_orderId));
            }
        });
    }

    private void Begin(WorkOrder order)
    {
        (_orderId, _requester, _startedAt) = (order.Id, Sender, Stopwatch.GetTimestamp());
        _total.Begin(order.Step);
        _pending.Clear();
        _pending.UnionWith(order.Chunks);
    }

    public sealed record Add(OrderId Id, ChunkAnswer Answer);

    /// <summary>One more chunk has answered, and others have yet to.</summary>
    public sealed record Progressed(OrderId Id);
}
