using Akka.Actor;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Actors.Solving;
using PolActors.Mapping.Results;
using AkkaCluster = Akka.Cluster.Cluster;

namespace PolActors.Actors.Cluster;

/// <summary>Lets nodes work for a runner whose system came from <see cref="Found"/>.</summary>
internal sealed class ClusterHost
{
    private readonly IActorRef _coordinator;
    private readonly IActorRef _gate;

    public ClusterHost(ActorRunner runner, Job job, Action<string> notice)
    {
        var settings = new ClusterJob(job, runner.Run.Streams, runner.Coordinator, notice);
        _coordinator = runner.Coordinator;
        _gate = runner.System.ActorOf(Props.Create(() => new NodeManager(settings)), NodeManager.Name);
    }

    /// <summary>Starts a cluster. Nodes may join it at once, and wait there for a host to give them work.</summary>
    public static ActorSystem Found(ClusterEndpoint endpoint, string settings)
    {
        var cluster = AkkaCluster.Get(ClusterSystems.Create(endpoint, settings));
        cluster.Join(cluster.SelfAddress);
        return cluster.System;
    }

    public Task WaitForNodesAsync(int count, CancellationToken cancellation) =>
        _gate.Ask(new NodeManager.AwaitNodes(count), cancellation);

    /// <summary>Tells the nodes that the job is over.</summary>
    /// <returns>What each process did.</returns>
    public async Task<NodeShare[]> CloseAsync()
    {
        await _gate.Ask(new NodeManager.Close());
        return await _coordinator.Ask<NodeShare[]>(new SolveCoordinator.GetShares());
    }
}
