using System.Diagnostics;
using PolActors.Mapping.Results;

namespace PolActors.Actors.Solving;

/// <summary>A worker as its coordinator knows it: the chunks that are its own, its order, and its speed.</summary>
internal sealed class WorkerState(IActorRef worker, string name, int threads)
{
    /// <summary>Of the exponential moving average. A convention, so that one slow step moves no chunks.</summary>
    private const double TimingWeight = 0.2;

    private readonly long _joinedAt = Stopwatch.GetTimestamp();
    private NodeShare _share = new(name);
    private long _assignedAt;
    private int[] _ownedWhenTimed = [];

    public IActorRef Worker => worker;

    public int Threads => threads;

    public int[] Owned { get; set; } = [];

    /// <summary>Those of its chunks that the current step still needs, and that are in no order yet.</summary>
    public List<int> Pending { get; } = [];

    public WorkOrder? Order { get; private set; }

    /// <summary>An iteration's time for one chunk on each thread, with the network's delay. Null until timed.</summary>
    public double? RoundS { get; private set; }

    /// <summary>How many iterations were timed since its chunks last changed.</summary>
    public int Timings { get; private set; }

    public NodeShare Share => _share with { WaitS = Stopwatch.GetElapsedTime(_joinedAt).TotalSeconds - _share.WorkS };

    public void Assign(WorkOrder order)
    {
        (Order, _assignedAt) = (order, Stopwatch.GetTimestamp());
        Pending.Clear();
        worker.Tell(order);
    }

    public void Complete(WorkDone done)
    {
        var order = Order!;
        _share =
            _share with { ChunkSteps = _share.ChunkSteps + order.Chunks.Length, WorkS = _share.WorkS + done.WorkS };

        // The first iteration after a move also rebuilds the chunks.
        Timings = order.Owned == _ownedWhenTimed ? Timings : -1;
        if (order.Step is ProductStep && ++Timings > 0)
        {
            var roundS =
                Stopwatch.GetElapsedTime(
                    _assignedAt).TotalSeconds / Math.Ceiling((double)order.Chunks.Length / threads);
            RoundS = double.Lerp(RoundS ?? roundS, roundS, TimingWeight);
        }

        (Order, _ownedWhenTimed) = (null, order.Owned);
    }
}
