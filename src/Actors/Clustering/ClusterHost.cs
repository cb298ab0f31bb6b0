using Akka.Actor;
using Akka.Cluster;
using PolActors.Actors.Solving;
using PolActors.Mapping.Results;
using PolActors.Protocols.Cluster.Wire;

namespace PolActors.Actors.Clustering;

/// <summary>Lets nodes work for a runner whose system came from <see cref="Found"/>.</summary>
internal sealed class ClusterHost
{
    private readonly IActorRef _coordinator;
    private readonly IActorRef _gate;

    public ClusterHost(ActorRunner runner, Job job, Action<string> notice)
    {
        var settings = new ClusterJob(job, runner.Run.Streams, runner.Coordinator, notice);
        _coordinator = runner.Coordinator;
        _gate = runner.System.ActorOf(Props.Create(() => new NodeGate(settings)), NodeGate.Name);
    }

    /// <summary>Starts a cluster. Nodes may join it at once, and wait there for a host to give them work.</summary>
    public static ActorSystem Found(ClusterEndpoint endpoint, string settings)
    {
        var cluster = Cluster.Get(ClusterSystems.Create(endpoint, settings));
        cluster.Join(cluster.SelfAddress);
        return cluster.System;
    }

    public Task WaitForNodesAsync(int count, CancellationToken cancellation) =>
        _gate.Ask(new NodeGate.AwaitNodes(count), cancellation);

    /// <summary>Tells the nodes that the job is over.</summary>
    /// <returns>What each process did.</returns>
    public async Task<NodeShare[]> CloseAsync()
    {
        await _gate.Ask(new NodeGate.Close());
        return await _coordinator.Ask<NodeShare[]>(new SolveCoordinator.GetShares());
    }
}
