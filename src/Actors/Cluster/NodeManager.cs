using Akka.Cluster;
using PolActors.Actors.Cluster.Messages.V1;
using AkkaCluster = Akka.Cluster.Cluster;

namespace PolActors.Actors.Cluster;

/// <summary>
/// Admits nodes. It keeps a <see cref="NodeProxy"/> for each member that sends a message, and downs each member that
/// Akka's failure detector gives up on.
/// </summary>
internal sealed class NodeManager : ReceiveActor, IWithTimers
{
    /// <summary>A node of any release finds it by this name, if only to be told that its version differs.</summary>
    public const string Name = "gate";

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>Longer than the failure detector's, so that the end of a job reports no busy node as lost.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(10);

    private readonly AkkaCluster _cluster = AkkaCluster.Get(Context.System);
    private readonly Dictionary<UniqueAddress, IActorRef> _proxies = [];
    private readonly HashSet<UniqueAddress> _ended = [];
    private readonly HashSet<IActorRef> _admitted = [];
    private (IActorRef Requester, Func<bool> Condition)? _waiter;
    private bool _isClosing;

    public NodeManager(ClusterJob job)
    {
        Receive<ClusterEnvelope>(envelope => ProxyFor(job, envelope)?.Forward(envelope));
        Receive<Admitted>(_ => Update(() => _admitted.Add(Sender)));
        Receive<Terminated>(stopped => Update(() => Forget(stopped.ActorRef)));
        Receive<CheckMembers>(_ => DownUnreachable());
        Receive<AwaitNodes>(wanted => Update(() => _waiter = (Sender, () => _admitted.Count >= wanted.Count)));
        Receive<Close>(_ => Update(BeginClosing));
        Receive<ShutdownExpired>(_ => _proxies.Values.ToList().ForEach(Context.Stop));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(nameof(CheckMembers), new CheckMembers(), CheckInterval);

    /// <summary>A proxy that fails is stopped, and its node is dropped.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    private IActorRef? ProxyFor(ClusterJob job, ClusterEnvelope envelope)
    {
        var node = new UniqueAddress(Sender.Path.Address, (int)envelope.Session);
        if (!_proxies.ContainsKey(node) && !_ended.Contains(node) && !_isClosing && MemberAt(node) is not null)
        {
            var sender = Sender;
            _proxies[node] = Context.Watch(
                Context.ActorOf(Props.Create(() => new NodeProxy(job, envelope.Session, sender))));
        }

        return _proxies.GetValueOrDefault(node);
    }

    private Member? MemberAt(UniqueAddress node) => _cluster.State.Members
        .FirstOrDefault(member => member.UniqueAddress == node && member.Status != MemberStatus.Down);

    private void DownUnreachable()
    {
        foreach (var member in _cluster.State.Members)
        {
            var isOver = _cluster.IsUnreachable(member) || _ended.Contains(member.UniqueAddress);
            if (isOver && member.Status != MemberStatus.Down && member.Address != _cluster.SelfAddress)
            {
                _cluster.Down(member.Address);
            }
        }

        foreach (var (_, proxy) in _proxies.Where(entry => MemberAt(entry.Key) is null))
        {
            Context.Stop(proxy);
        }
    }

    private void Forget(IActorRef proxy)
    {
        var node = _proxies.First(entry => entry.Value.Equals(proxy)).Key;
        _proxies.Remove(node);
        _admitted.Remove(proxy);
        _ended.Add(node);
    }

    private void BeginClosing()
    {
        (_isClosing, _waiter) = (true, (Sender, () => _proxies.Count == 0));
        _proxies.Values.ToList().ForEach(proxy => proxy.Tell(new NodeProxy.Disconnect()));
        Timers.StartSingleTimer(nameof(ShutdownExpired), new ShutdownExpired(), ShutdownTimeout);
    }

    /// <summary>Makes a change, and answers whoever was waiting for it.</summary>
    private void Update(Action change)
    {
        change();
        if (_waiter is var (requester, condition) && condition())
        {
            requester.Tell(Akka.Done.Instance);
            _waiter = null;
        }
    }

    /// <summary>From a proxy whose node may work.</summary>
    public sealed record Admitted;

    /// <summary>Answered once so many nodes may work.</summary>
    public sealed record AwaitNodes(int Count);

    /// <summary>Answered once every node has acknowledged that the job is over, or is taken for lost.</summary>
    public sealed record Close;

    private sealed record CheckMembers;

    private sealed record ShutdownExpired;
}
