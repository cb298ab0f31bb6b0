using Microsoft.Extensions.Logging;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Actors.Solving;
using PolActors.Mapping.Results;
using AkkaCluster = Akka.Cluster.Cluster;

namespace PolActors.Actors.Cluster;

/// <summary>Lets nodes work for a runner whose system came from <see cref="CreateSeed"/>.</summary>
internal sealed class ClusterHost
{
    private readonly ActorRunner _runner;
    private readonly IActorRef _manager;

    public ClusterHost(ActorRunner runner, Job job, Action<string> notice)
    {
        var settings = new ClusterJob(job, runner.Run.Streams, runner.Coordinator, notice);
        _runner = runner;
        _manager = runner.System.ActorOf(Props.Create(() => new NodeManager(settings)), NodeManager.Name);
    }

    /// <summary>Starts a cluster. Nodes may join it at once, and wait there for a host to give them work.</summary>
    public static ActorSystem CreateSeed(ClusterEndpoint endpoint, ILoggerFactory logs, string settings)
    {
        var cluster = AkkaCluster.Get(ClusterSystems.Create(endpoint, logs, settings));
        cluster.Join(cluster.SelfAddress);
        return cluster.System;
    }

    public Task WaitForNodesAsync(int count, CancellationToken cancellation) =>
        _runner.System.SupervisedAsync(_manager.Ask(new NodeManager.AwaitNodes(count), cancellation));

    /// <summary>
    /// Tells the nodes that the job is over, even if it failed. A manager that has failed tells none.
    /// </summary>
    public Task CloseAsync() => Task.WhenAny(_manager.Ask(new NodeManager.Close()), _manager.WatchAsync());

    /// <summary>What each process did. A node's traffic is counted once it has left.</summary>
    public Task<NodeShare[]> SharesAsync() =>
        _runner.System.SupervisedAsync(_runner.Coordinator.Ask<NodeShare[]>(new SolveCoordinator.GetShares()));
}
