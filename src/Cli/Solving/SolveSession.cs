using Akka.Actor;
using PolActors.Actors;
using PolActors.Actors.Cluster;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Actors.Solving;
using PolActors.Cli.Terminal;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;

namespace PolActors.Cli.Solving;

/// <summary>
/// The processes that work on one run: this one, and the nodes that join it. They take long to start, so they do that
/// while the caller reads the run.
/// </summary>
internal sealed class SolveSession : IAsyncDisposable
{
    private readonly Resources _resources;
    private readonly ClusterPlan? _cluster;
    private readonly ProgressDisplay _display;
    private readonly Task<ActorSystem> _system;
    private LocalNodes? _localNodes;
    private ActorRunner? _runner;
    private ClusterHost? _host;

    public SolveSession(Resources resources, ClusterPlan? cluster, ProgressDisplay display)
    {
        _resources = resources.SharedAmong(1 + (cluster?.LocalNodes ?? 0)) with { IsInCluster = cluster is not null };
        (_cluster, _display) = (cluster, display);
        _system = Task.Run(Start);
    }

    /// <summary>Returns once the required nodes have joined.</summary>
    /// <param name="solves">How many solves' maps and spectra are held at once.</param>
    public async Task<IStepRunner> BeginAsync(
        ChunkedRun run, Job job, int solves, ISolveProgress progress, CancellationToken interrupt)
    {
        _runner = new ActorRunner(await _system, run, _resources with { Solves = solves }, progress, interrupt);
        if (_cluster is { RequiredNodes: var required })
        {
            _host = new ClusterHost(_runner, job, _display.Say);
            _display.Say($"nodes can join at {_runner.System.JoinAddress()}"
                + (required > 0 ? $"; waiting for {required}" : ""));
            await WaitUnlessLocalNodeExitsAsync(_host.WaitForNodesAsync(required, interrupt), interrupt);
        }

        return _runner;
    }

    /// <summary>Lets the nodes go, and frees the memory.</summary>
    /// <returns>What each process did. Empty if there was no cluster.</returns>
    public async Task<NodeShare[]> EndAsync()
    {
        var (runner, host) = (_runner, _host);
        (_runner, _host) = (null, null);
        await using (runner)
        {
            await (host?.CloseAsync() ?? Task.CompletedTask);
            return host is null ? [] : await host.SharesAsync();
        }
    }

    public async ValueTask DisposeAsync()
    {
        // If the solve has failed, its caller has the cause already.
        await ((Task)EndAsync()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ((Task)_system).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _localNodes?.Dispose();
        if (_system.IsCompletedSuccessfully)
        {
            await _system.Result.Terminate();
        }
    }

    private ActorSystem Start()
    {
        var settings = WorkspacePool.DispatcherSettings(_resources);
        if (_cluster is null)
        {
            return ActorSystems.Create(_display.Logs, settings);
        }

        var system = ClusterHost.CreateSeed(_cluster.Endpoint, _display.Logs, settings);
        _localNodes = _cluster.LocalNodes == 0 ? null : new(_cluster, system.JoinAddress(), _resources, _display.Logs);
        return system;
    }

    private async Task WaitUnlessLocalNodeExitsAsync(Task joined, CancellationToken interrupt)
    {
        if (_localNodes is not null && await Task.WhenAny(joined, _localNodes.FirstExitOutput) != joined)
        {
            interrupt.ThrowIfCancellationRequested();
            throw new InputException(
                $"a local node ended before it joined: {(await _localNodes.FirstExitOutput).Trim()}");
        }

        await joined;
    }
}
