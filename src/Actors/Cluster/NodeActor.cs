using Akka.Cluster;
using Akka.Event;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Actors.Solving;
using PolActors.Mapping.Streams;
using PolActors.Storage;
using AkkaCluster = Akka.Cluster.Cluster;

namespace PolActors.Actors.Cluster;

/// <summary>
/// A node's membership of a cluster: it joins, takes the job, and passes orders to a worker of its own.
/// </summary>
internal sealed class NodeActor : ReliableEndpoint
{
    // A convention. It is longer than the 500 ms between resends.
    private static readonly TimeSpan GracePeriod = TimeSpan.FromMilliseconds(700);

    private readonly AkkaCluster _cluster = AkkaCluster.Get(Context.System);
    private readonly NodeSettings _settings;
    private readonly TaskCompletionSource<MembershipEnd> _end;
    private readonly IActorRef _joinProbe;
    private readonly Dictionary<SampleRange, TaskCompletionSource<Samples>> _fetches = [];
    private (OrderReader Orders, IActorRef Worker)? _job;
    private ITimeStreams? _streams;
    private MembershipEnd? _pendingEnd;

    /// <summary>
    /// Null until it is seen. It comes from events, as the cluster's own view of its members lags them.
    /// </summary>
    private Member? _coordinator;

    public NodeActor(NodeSettings settings, TaskCompletionSource<MembershipEnd> end)
        : base(
            AkkaCluster.Get(Context.System).SelfUniqueAddress.Uid,
            Context.ActorSelection(new RootActorPath(settings.Coordinator.Address) / "user" / NodeManager.Name))
    {
        (_settings, _end) = (settings, end);
        _cluster.Subscribe(Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent));
        _cluster.JoinSeedNodes([settings.Coordinator.Address]);
        _joinProbe = Context.ActorOf(Props.Create(() => new JoinProbe(settings)));
        Receive<ClusterEvent.IMemberEvent>(change => OnMemberEvent(change.Member));
        Receive<WorkDone>(done =>
        {
            var answer = _job!.Value.Orders.Write(done.Total);
            (answer.Assignment, answer.WorkS) = (done.Id.Assignment, done.WorkS);
            Channel.Send(new ClusterMessage { Answer = answer });
        });
        Receive<Fetch>(fetch =>
        {
            _fetches[fetch.Range] = fetch.Result;
            Channel.Send(new ClusterMessage { SampleRequest = fetch.Range });
        });
        Receive<MembershipEnd>(reason => { _end.TrySetResult(reason); });
        Receive<Leave>(_ => DisconnectAfter(new ClusterMessage { Disconnect = true }, new MembershipEnd.Finished()));
    }

    protected override void OnMessage(ClusterMessage message)
    {
        switch (message.BodyCase)
        {
            case ClusterMessage.BodyOneofCase.Job:
                Begin(message.Job);
                break;
            case ClusterMessage.BodyOneofCase.Order when _job is var (orders, worker):
                var order = message.Order;
                var id = new OrderId(order.Pass, order.Iteration, order.Assignment);
                worker.Tell(
                    new WorkOrder(id, orders.Read(order), [.. order.Chunks]) { Owned = [.. order.OwnedChunks] });
                break;
            case ClusterMessage.BodyOneofCase.Samples when _fetches.Remove(message.Samples.Range, out var fetch):
                fetch.SetResult(message.Samples);
                break;
            case ClusterMessage.BodyOneofCase.Error:
                EndAfterGrace(new MembershipEnd.Failed($"the coordinator refused this node: {message.Error}"));
                break;
            case ClusterMessage.BodyOneofCase.Disconnect:
                EndAfterGrace(new MembershipEnd.Finished());
                break;
        }
    }

    protected override void StopIfDone()
    {
        var isDowned = _cluster.IsTerminated || _cluster.SelfMember.Status == MemberStatus.Down;
        var isCutOff = _coordinator is not null && (isDowned || _cluster.IsUnreachable(_coordinator));
        var isOver = isCutOff || (_pendingEnd is not null && Channel.IsDrained);
        if (!Timers.IsTimerActive(nameof(EndAfterGrace)) && isOver)
        {
            _end.TrySetResult(_pendingEnd ?? new MembershipEnd.Disconnected());
        }
    }

    /// <summary>The coordinator is told the cause, and gives this node's chunks to the others.</summary>
    protected override void Fail(Exception cause)
    {
        Context.GetLogger().Error(cause, "this node cannot go on");
        DisconnectAfter(new ClusterMessage { Error = cause.Message }, new MembershipEnd.Failed(cause.Message));
    }

    /// <summary>The node fails with its worker. The probe only gives advice, so the node goes on without it.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(failure =>
    {
        if (Sender.Equals(_joinProbe))
        {
            Context.GetLogger().Warning("cannot probe the coordinator's port: {0}", failure.Message);
        }
        else
        {
            Fail(RootSupervision.Unwrap(failure));
        }

        return Directive.Stop;
    });

    protected override void PostStop() => (_streams as IDisposable)?.Dispose();

    private void OnMemberEvent(Member member)
    {
        if (_coordinator is null && member.Address == _settings.Coordinator.Address)
        {
            _coordinator = member;
            Context.Stop(_joinProbe);
            var hello = new Hello { Version = BuildInfo.Version, Processor = BuildInfo.Processor };
            (hello.Name, hello.Threads) = (_settings.Name, _settings.Resources.MaxThreads);
            Channel.Send(new ClusterMessage { Hello = hello });
        }
    }

    private void Begin(Job job)
    {
        var shared = _settings.ReadsSharedPath ? JobCodec.OpenShared(job) : null;
        _streams = (ITimeStreams?)shared ?? new RemoteStreams(JobCodec.InstrumentOf(job), job.SampleCount, Fetcher());
        var run = JobCodec.Decode(job, _streams);
        var pool = new WorkspacePool(run, _settings.Resources with { IsInCluster = true });
        pool.MakeRoomFor(default);
        _job = (new OrderReader(run), Context.ActorOf(Props.Create(() => new ChunkWorker(pool)), "worker"));
        _settings.Notice($"working on {job.RunPath}, read {(shared is null ? "over the network" : "from that path")}");
    }

    /// <summary>For the compute threads, which wait for the samples or for the end of the membership.</summary>
    private Func<SampleRange, Samples> Fetcher()
    {
        var (self, end) = (Self, Task.WhenAny(_end.Task, Context.System.WhenFailed()));
        return range =>
        {
            var fetch = new Fetch(range, new TaskCompletionSource<Samples>());
            self.Tell(fetch);
            return Task.WaitAny(fetch.Result.Task, end) == 0
                ? fetch.Result.Task.Result
                : throw new OperationCanceledException();
        };
    }

    /// <summary>Waits for the last acknowledgement to be sent, and for the coordinator to stop listening.</summary>
    private void EndAfterGrace(MembershipEnd end) => Timers.StartSingleTimer(nameof(EndAfterGrace), end, GracePeriod);

    private void DisconnectAfter(ClusterMessage last, MembershipEnd end)
    {
        _pendingEnd ??= end;
        if (_coordinator is not null)
        {
            Channel.Send(last);
        }

        StopIfDone();
    }

    /// <summary>Give the chunks back, and leave the cluster.</summary>
    public sealed record Leave;

    private sealed record Fetch(SampleRange Range, TaskCompletionSource<Samples> Result);
}
