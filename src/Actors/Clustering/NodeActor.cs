using Akka.Actor;
using Akka.Cluster;
using PolActors.Actors.Solving;
using PolActors.Mapping.Chunks;
using PolActors.Protocols;
using PolActors.Protocols.Cluster;
using PolActors.Protocols.Cluster.Wire;
using PolActors.Readout;

namespace PolActors.Actors.Clustering;

/// <summary>
/// A node's one stay in a cluster: it joins, takes the job, and passes orders to a worker of its own.
/// </summary>
internal sealed class NodeActor : Correspondent
{
    private static readonly TimeSpan LingerTime = TimeSpan.FromMilliseconds(700);

    private readonly Cluster _cluster = Cluster.Get(Context.System);
    private readonly NodeSettings _settings;
    private readonly TaskCompletionSource<StayEnd> _end;
    private readonly IActorRef _knocker;
    private readonly Dictionary<SampleRange, TaskCompletionSource<Samples>> _fetches = [];
    private (OrderReader Orders, IActorRef Worker, ITimeStreams Streams)? _job;
    private StayEnd? _parting;

    /// <summary>Null until greeted. It comes from events, as the cluster's own view of its members lags them.</summary>
    private Member? _coordinator;

    public NodeActor(NodeSettings settings, TaskCompletionSource<StayEnd> end)
        : base(
            Cluster.Get(Context.System).SelfUniqueAddress.Uid,
            Context.ActorSelection(new RootActorPath(settings.Coordinator.Address) / "user" / NodeGate.Name))
    {
        (_settings, _end) = (settings, end);
        _cluster.Subscribe(Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent));
        _cluster.JoinSeedNodes([settings.Coordinator.Address]);
        _knocker = Context.ActorOf(Props.Create(() => new Knocker(settings)));
        Receive<ClusterEvent.IMemberEvent>(change => Greet(change.Member));
        Receive<WorkDone>(done =>
        {
            var answer = _job!.Value.Orders.Write(done.Total);
            (answer.Assignment, answer.WorkS) = (done.Stamp.Assignment, done.WorkS);
            Channel.Send(new Letter { Answer = answer });
        });
        Receive<WorkFailed>(failed => GiveUp(failed.Cause));
        Receive<Fetch>(fetch =>
        {
            _fetches[fetch.Range] = fetch.Result;
            Channel.Send(new Letter { SamplesWanted = fetch.Range });
        });
        Receive<StayEnd>(reason => { _end.TrySetResult(reason); });
        Receive<Leave>(_ => PartWith(new Letter { Farewell = true }, new StayEnd.Over()));
    }

    protected override void Read(Letter letter)
    {
        switch (letter.BodyCase)
        {
            case Letter.BodyOneofCase.Job:
                Begin(letter.Job);
                break;
            case Letter.BodyOneofCase.Order when _job is var (orders, worker, _):
                var order = letter.Order;
                var stamp = new Stamp(order.Pass, order.Iteration, order.Assignment);
                worker.Tell(
                    new WorkOrder(stamp, orders.Read(order), [.. order.Chunks]) { Owned = [.. order.OwnedChunks] });
                break;
            case Letter.BodyOneofCase.Samples when _fetches.Remove(letter.Samples.Range, out var fetch):
                fetch.SetResult(letter.Samples);
                break;
            case Letter.BodyOneofCase.Refusal:
                Linger(new StayEnd.Failed($"the coordinator refused this node: {letter.Refusal}"));
                break;
            case Letter.BodyOneofCase.Farewell:
                Linger(new StayEnd.Over());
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
            _end.TrySetResult(_parting ?? new StayEnd.CutOff());
        }
    }

    protected override void PreRestart(Exception reason, object message) => _end.TrySetException(reason);

    protected override void PostStop() => (_job?.Streams as IDisposable)?.Dispose();

    private void Greet(Member member)
    {
        if (_coordinator is null && member.Address == _settings.Coordinator.Address)
        {
            _coordinator = member;
            Context.Stop(_knocker);
            var hello = new Hello { Version = ThisBuild.Version, Processor = ThisBuild.Processor };
            (hello.Name, hello.Threads) = (_settings.Name, _settings.Resources.MostThreads);
            Channel.Send(new Letter { Hello = hello });
        }
    }

    private void Begin(Job job)
    {
        var shared = _settings.ReadsSharedPath ? JobCodec.OpenShared(job) : null;
        var streams = (ITimeStreams?)shared ?? new SpooledStreams(
            JobCodec.InstrumentOf(job), job.SampleCount, Fetcher());
        var run = JobCodec.Decode(job, streams);
        try
        {
            var workshop = new ChunkWorkshop(run, _settings.Resources with { IsInCluster = true });
            workshop.MakeRoomFor(default);
            _job = (new OrderReader(run), Context.ActorOf(Props.Create(() => new ChunkWorker(workshop))), streams);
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
    private void Linger(StayEnd end) => Timers.StartSingleTimer(nameof(Linger), end, LingerTime);

    private void GiveUp(Exception cause) =>
        PartWith(new Letter { Refusal = cause.Message }, new StayEnd.Failed(cause.Message));

    private void PartWith(Letter last, StayEnd end)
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
