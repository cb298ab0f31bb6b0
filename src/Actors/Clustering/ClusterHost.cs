using Akka.Actor;
using Akka.Cluster;
using PolActors.Actors.Solving;
using PolActors.Protocols.Cluster.Wire;

namespace PolActors.Actors.Clustering;

/// <summary>Lets nodes work for a runner whose system came from <see cref="ClusterSystems"/>.</summary>
internal sealed class ClusterHost
{
    private readonly IActorRef _gate;

    public ClusterHost(ActorRunner runner, Job job, Action<string> notice)
    {
        var settings = new ClusterJob(job, runner.Run.Streams, runner.Coordinator, notice);
        var address = Cluster.Get(runner.System).SelfAddress;
        Address = $"{address.Host}:{address.Port}";
        _gate = runner.System.ActorOf(Props.Create(() => new NodeGate(settings)), NodeGate.Name);
    }

    /// <summary>HOST:PORT, as a node must be given it.</summary>
    public string Address { get; }

    public Task WaitForNodesAsync(int count, CancellationToken cancellation) =>
        _gate.Ask(new NodeGate.AwaitNodes(count), cancellation);

    /// <summary>Tells the nodes that the job is over.</summary>
    public Task CloseAsync() => _gate.Ask(new NodeGate.Close());
}
