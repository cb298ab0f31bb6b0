using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors.Solving;
using PolActors.Readout;

namespace PolActors.Actors.Cluster;

/// <param name="Own">Null to listen on any port, at the address that faces the coordinator.</param>
internal sealed record NodeSettings(
    ClusterEndpoint Coordinator, ClusterEndpoint? Own, Resources Resources, Action<string> Notice)
{
    public string Name { get; } = $"{Environment.MachineName}/{Environment.ProcessId}";

    /// <summary>Whether to read the run from its path, where this machine sees it there.</summary>
    public bool ReadsSharedPath { get; init; } = true;

    public bool ServesOneJob { get; init; }

    public ILoggerFactory Logs { get; init; } = NullLoggerFactory.Instance;
}

/// <summary>Why a node's membership of a cluster ended.</summary>
internal abstract record MembershipEnd
{
    /// <summary>The job is over, or the node was asked to leave.</summary>
    public sealed record Finished : MembershipEnd;

    public sealed record Disconnected : MembershipEnd;

    /// <summary>Joining again would end the same way.</summary>
    public sealed record Failed(string Reason) : MembershipEnd;
}

/// <summary>
/// Works for one job after another. Akka never readmits a member, so each join has a new actor system.
/// </summary>
internal static class ClusterNode
{
    private static readonly TimeSpan RouteRetry = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LeaveTimeout = TimeSpan.FromSeconds(2);

    /// <summary>Returns when cancelled, having handed its chunks back.</summary>
    /// <exception cref="InputException">The node was refused, or cannot do the job.</exception>
    public static async Task ServeAsync(NodeSettings settings, CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            settings.Notice($"waiting for a map at {settings.Coordinator}");
            switch (await JoinAsync(settings, await OwnEndpointAsync(settings, cancellation), cancellation))
            {
                case MembershipEnd.Failed failed:
                    throw new InputException(failed.Reason);
                case MembershipEnd.Disconnected:
                    settings.Notice("lost the coordinator");
                    break;
                case MembershipEnd.Finished when settings.ServesOneJob:
                    return;
            }
        }
    }

    private static async Task<ClusterEndpoint> OwnEndpointAsync(NodeSettings settings, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return settings.Own ?? settings.Coordinator.ForPeer();
            }
            catch (SocketException)
            {
                // There is no route while the cable is out.
                await Task.Delay(RouteRetry, cancellation);
            }
        }
    }

    private static async Task<MembershipEnd> JoinAsync(
        NodeSettings settings, ClusterEndpoint own, CancellationToken cancellation)
    {
        var end = new TaskCompletionSource<MembershipEnd>(TaskCreationOptions.RunContinuationsAsynchronously);
        var system = ClusterSystems.Create(own, settings.Logs, WorkspacePool.DispatcherSettings(settings.Resources));
        try
        {
            var node = system.ActorOf(Props.Create(() => new NodeActor(settings, end)), "node");
            using var leaving = cancellation.Register(() =>
            {
                node.Tell(new NodeActor.Leave());
                system.Scheduler.Advanced.ScheduleOnce(
                    LeaveTimeout, () => end.TrySetResult(new MembershipEnd.Finished()));
            });
            return await system.SupervisedAsync(end.Task);
        }
        finally
        {
            await system.Terminate();
        }
    }
}
