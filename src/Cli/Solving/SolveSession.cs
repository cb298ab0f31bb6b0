using Akka.Actor;
using PolActors.Actors;
using PolActors.Actors.Clustering;
using PolActors.Actors.Solving;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Results;
using PolActors.Protocols.Cluster.Wire;
using PolActors.Readout;

namespace PolActors.Cli.Solving;

/// <summary>The processes that work on one run: this one, and the nodes that join it.</summary>
internal sealed class SolveSession : IAsyncDisposable
{
    private readonly ClusterPlan? _cluster;
    private readonly ClusterHost? _host;
    private readonly LocalNodes? _localNodes;
    private bool _isDismissed;

    public SolveSession(
        ChunkedRun run,
        Job job,
        Resources resources,
        ClusterPlan? cluster,
        ISolveProgress progress,
        ProgressDisplay display,
        CancellationToken interrupt)
    {
        ActorSystem CreateSystem(string settings) =>
            cluster is null ? ActorSystems.Create(settings) : ClusterSystems.Create(cluster.Endpoint, settings);

        resources = resources.SharedAmong(1 + (cluster?.LocalNodes ?? 0)) with { IsInCluster = cluster is not null };
        (_cluster, Runner) = (cluster, new ActorRunner(run, resources, progress, CreateSystem, interrupt));
        if (cluster is not null)
        {
            _host = new ClusterHost(Runner, job, display.Say);
            display.Say($"nodes can join at {_host.Address}"
                + (cluster.AwaitedNodes > 0 ? $"; waiting for {cluster.AwaitedNodes}" : ""));
            _localNodes = cluster.LocalNodes == 0 ? null : new(cluster.LocalNodes, NodeArguments(cluster, resources));
        }
    }

    public ActorRunner Runner { get; }

    public async Task WaitForNodesAsync(CancellationToken interrupt)
    {
        var joined = _host?.WaitForNodesAsync(_cluster!.AwaitedNodes, interrupt) ?? Task.CompletedTask;
        if (_localNodes is not null && await Task.WhenAny(joined, _localNodes.LastWords) != joined)
        {
            interrupt.ThrowIfCancellationRequested();
            throw new InputException($"a local node ended before it joined: {(await _localNodes.LastWords).Trim()}");
        }

        await joined;
    }

    /// <summary>Lets the nodes go, and says what each process did. Empty if there was no cluster.</summary>
    public async Task<NodeShare[]> DismissAsync()
    {
        if (_host is null || _isDismissed)
        {
            return [];
        }

        _isDismissed = true;
        await _host.CloseAsync();
        var shares = await Runner.SharesAsync();
        await Runner.DisposeAsync();
        return shares;
    }

    public async ValueTask DisposeAsync()
    {
        await DismissAsync();
        _localNodes?.Dispose();
        await Runner.DisposeAsync();
    }

    private string[] NodeArguments(ClusterPlan cluster, Resources resources) =>
    [
        "--once", "--join", _host!.Address, "--threads", $"{resources.Threads}",
        .. cluster.CertificatePath is { } path ? ["--certificate", path] : Array.Empty<string>(),
        .. resources.MemoryBytes is { } bytes ? ["--memory-mb", $"{bytes / 1_000_000}"] : Array.Empty<string>(),
    ];
}
