using Akka.Actor;
using Akka.Cluster;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Actors.Solving;
using PolActors.Mapping.Streams;
using PolActors.Readout;
using PolActors.Storage;
using AkkaCluster = Akka.Cluster.Cluster;

namespace PolActors.Actors.Cluster;

/// <summary>
/// A node's one stay in a cluster: it joins, takes the job, and passes orders to a worker of its own.
/// </summary>
internal sealed class NodeActor : ReliableEndpoint
{
    private static readonly TimeSpan LingerTime = TimeSpan.FromMilliseconds(700);

    private readonly AkkaCluster _cluster = AkkaCluster.Get(Context.System);
    private readonly NodeSettings _settings;
    private readonly TaskCompletionSource<MembershipEnd> _end;
    private readonly IActorRef _joinProbe;
    private readonly Dictionary<SampleRange, TaskCompletionSource<Samples>> _fetches = [];
    private (OrderReader Orders, IActorRef Worker, ITimeStreams Streams)? _job;
    private MembershipEnd? _parting;

    /// <summary>Null until greeted. It comes from events, as the cluster's own view of its members lags them.</summary>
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
        Receive<ClusterEvent.IMemberEvent>(change => Greet(change.Member));
        Receive<WorkDone>(done =>
        {
            var answer = _job!.Value.Orders.Write(done.Total);
            (answer.Assignment, answer.WorkS) = (done.Id.Assignment, done.WorkS);
            Channel.Send(new ClusterMessage { Answer = answer });
        });
        Receive<WorkFailed>(failed => GiveUp(failed.Cause));
        Receive<Fetch>(fetch =>
        {
            _fetches[fetch.Range] = fetch.Result;
            Channel.Send(new ClusterMessage { SamplesWanted = fetch.Range });
        });
        Receive<MembershipEnd>(reason => { _end.TrySetResult(reason); });
        Receive<Leave>(_ => PartWith(new ClusterMessage { Farewell = true }, new MembershipEnd.Over()));
    }

    protected override void Read(ClusterMessage message)
    {
        switch (message.BodyCase)
        {
            case ClusterMessage.BodyOneofCase.Job:
                Begin(message.Job);
                break;
            case ClusterMessage.BodyOneofCase.Order when _job is var (orders, worker, _):
                var order = message.Order;
                var stamp = new OrderId(order.Pass, order.Iteration, order.Assignment);
                worker.Tell(
                    new WorkOrder(stamp, orders.Read(order), [.. order.Chunks]) { Owned = [.. order.OwnedChunks] });
                break;
            case ClusterMessage.BodyOneofCase.Samples when _fetches.Remove(message.Samples.Range, out var fetch):
                fetch.SetResult(message.Samples);
                break;
            case ClusterMessage.BodyOneofCase.Refusal:
                Linger(new MembershipEnd.Failed($"the coordinator refused this node: {message.Refusal}"));
                break;
            case ClusterMessage.BodyOneofCase.Farewell:
                Linger(new MembershipEnd.Over());
                break;
        }
    }

    protected override void Check()
    {
        var isDowned = _cluster.IsTerminated || _cluster.SelfMember.Status == MemberStatus.Down;
        var isCutOff = _coordinator is not null && (isDowned || _cluster.IsGone(_coordinator));
        var isOver = isCutOff || (_parting is not null && Channel.IsDrained);
        if (!Timers.IsTimerActive(nameof(Linger)) && isOver)
        {
            _end.TrySetResult(_parting ?? new MembershipEnd.CutOff());
        }
    }

    protected override void PreRestart(Exception reason, object message) => _end.TrySetException(reason);

    protected override void PostStop() => (_job?.Streams as IDisposable)?.Dispose();

    private void Greet(Member member)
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
        var streams = (ITimeStreams?)shared ?? new RemoteStreams(
            JobCodec.InstrumentOf(job), job.SampleCount, Fetcher());
        var run = JobCodec.Decode(job, streams);
        try
        {
            var pool = new WorkspacePool(run, _settings.Resources with { IsInCluster = true });
            pool.MakeRoomFor(default);
            _job = (new OrderReader(run), Context.ActorOf(Props.Create(() => new ChunkWorker(pool))), streams);
            _settings.Notice(
                $"working on {job.RunPath}, read {(shared is null ? "over the network" : "from that path")}");
        }
        catch (InputException tooLarge)
        {
            GiveUp(tooLarge);
        }
    }

    /// <summary>For the compute threads, which wait for the samples or for the end of the stay.</summary>
    private Func<SampleRange, Samples> Fetcher()
    {
        var (self, end) = (Self, _end.Task);
        return range =>
        {
            var fetch = new Fetch(range, new TaskCompletionSource<Samples>());
            self.Tell(fetch);
            return Task.WaitAny(fetch.Result.Task, end) == 0
                ? fetch.Result.Task.Result
                : throw new OperationCanceledException();
        };
    }

    /// <summary>Stays long enough for the last receipt to leave, and for the coordinator to stop listening.</summary>
    private void Linger(MembershipEnd end) => Timers.StartSingleTimer(nameof(Linger), end, LingerTime);

    private void GiveUp(Exception cause) =>
        PartWith(new ClusterMessage { Refusal = cause.Message }, new MembershipEnd.Failed(cause.Message));

    private void PartWith(ClusterMessage last, MembershipEnd end)
    {
        _parting ??= end;
        if (_coordinator is not null)
        {
            Channel.Send(last);
        }

        Check();
    }

    /// <summary>Hand the chunks back, and end the stay.</summary>
    public sealed record Leave;

    private sealed record Fetch(SampleRange Range, TaskCompletionSource<Samples> Result);
}
