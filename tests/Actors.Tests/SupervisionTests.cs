using Akka.Actor;
using Microsoft.Extensions.Logging;
using PolActors.Actors.Acquisition;
using PolActors.Actors.Bench;
using PolActors.Actors.Cluster;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Actors.Solving;
using PolActors.Actors.Tests.Acquisition;
using PolActors.Actors.Tests.Bench;
using PolActors.Bench.Procedures;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Protocols.Hosting;
using PolActors.Readout;
using PolActors.Readout.Noise;
using PolActors.Storage;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Instruments;

namespace PolActors.Actors.Tests;

/// <summary>
/// Each actor fails, on the actor system that the commands use. Akka's Kill makes any actor throw. More failures of the
/// link, the channels, the bench and the chunks are tested beside their other behaviour.
/// </summary>
public sealed class SupervisionTests : IAsyncLifetime, IDisposable, ISolveProgress
{
    private static readonly ChunkedRun Run =
        new ToySurvey(10000, ToySurvey.Readout, new NoiseModel(1e-4, 0.2, 1.5)).InChunks(4);

    private static readonly Resources OneThread = new(Threads: 1);

    private readonly TempFolder _folder = new();
    private readonly RecordedLog _log = new();
    private readonly RecordedLog _notices = new();
    private ActorSystem _system = null!;
    private Action _onProgress = () => { };

    [Fact]
    public void The_architecture_page_states_the_supervision_of_every_actor()
    {
        var page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "architecture.md"));
        var actors = typeof(ActorSystems).Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(ActorBase)) && !type.IsAbstract);

        Assert.NotEmpty(actors);
        Assert.All(actors, actor => Assert.Contains($"\n| `{actor.Name}` | ", page, StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_exception_from_the_progress_callback_ends_the_solve_and_is_logged()
    {
        _onProgress = () => throw new IOException("the terminal is gone");
        await using var runner = StartSolve();

        var failure = await Assert.ThrowsAsync<IOException>(() => SolveAsync(runner));

        Assert.Equal("the terminal is gone", failure.Message);
        Assert.Contains(nameof(SolveCoordinator), failure.StackTrace, StringComparison.Ordinal);
        Assert.Equal(LogLevel.Error, (await _log.WaitForAsync("the terminal is gone")).Level);
    }

    [Theory]
    [InlineData("/user/coordinator")]
    [InlineData("/user/coordinator/worker")]
    [InlineData("/user/coordinator/worker/accumulator")]
    public async Task A_solving_actor_that_fails_between_steps_ends_the_solve(string path)
    {
        await using var runner = StartSolve();
        await runner.PerformAsync(new CoverageStep());

        await KillAsync(path);

        await Assert.ThrowsAsync<ActorKilledException>(() => SolveAsync(runner));
    }

    [Fact]
    public async Task An_estimator_that_cannot_start_ends_the_solve_with_its_own_exception()
    {
        _system = ActorSystems.Create(_log, WorkspacePool.DispatcherSettings(OneThread));
        var pool = new WorkspacePool(Run, OneThread);
        var worker = _system.ActorOf(Props.Create(() => new ChunkWorker(pool)));

        var answer = worker.Ask<WorkDone>(new WorkOrder(default, new CoverageStep(), [Run.Ranges.Count]));

        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => Soon(_system.SupervisedAsync(answer)));
    }

    [Theory]
    [InlineData("/user/*/recorder")]
    [InlineData("/user/*/link")]
    [InlineData("/user/*")]
    public async Task A_recording_actor_that_fails_ends_the_recording_with_the_run_intact(string path)
    {
        var recording = RecordAsync(new ScriptedSource().Sends(0, 3), new() { Progress = _ => _notices.Add("saved") });
        await _notices.WaitForAsync("saved");

        await KillAsync(path);

        await Assert.ThrowsAsync<ActorKilledException>(() => recording);
        using var run = Dirfile.Open(_folder["run"]);
        Assert.Equal(3, run.SampleCount("RAMP"));
    }

    [Fact]
    public async Task A_display_that_throws_is_logged_and_still_gets_its_updates()
    {
        var (source, next) = (new ScriptedSource().Sends(0, 1), 1);
        var observer = new AcquisitionObserver
        {
            Progress = _ =>
            {
                source.Sends(next++, 1);
                throw new IOException("the terminal is gone");
            },
        };

        Assert.Equal(5, (await RecordAsync(source, observer)).Link!.FramesReceived);
        Assert.Equal(LogLevel.Warning, (await _log.WaitForAsync("recording goes on: the terminal is gone")).Level);
    }

    [Fact]
    public async Task A_bench_actor_that_fails_outside_its_handlers_ends_the_session()
    {
        _system = ActorSystems.Create(_log);
        var settings = new SessionSettings(
            new(_folder["out"]),
            _ => [new("long", "kind", [new([], 0, 1 << 24)])],
            new Dictionary<string, IExternalOutput>(),
            (_, _) => Task.CompletedTask);
        var session = BenchRunner.RunAsync(_system, new BiasedBoard(), settings, default);

        await KillAsync("/user/*");

        await Assert.ThrowsAsync<ActorKilledException>(() => Soon(session));
    }

    [Fact]
    public async Task A_failure_of_the_node_manager_reaches_the_map_which_can_still_close()
    {
        await using var runner = StartCluster();
        var host = new ClusterHost(runner, new Job(), _notices.Add);

        await KillAsync($"/user/{NodeManager.Name}");

        await Assert.ThrowsAsync<ActorKilledException>(
            () => host.WaitForNodesAsync(1, default).WaitAsync(ChildProcess.Timeout));
        await host.CloseAsync().WaitAsync(ChildProcess.Timeout);
    }

    [Theory]
    [InlineData(false, "is an invalid start of a value")]
    [InlineData(true, "Index was out")]
    public async Task A_node_that_fails_tells_both_users_why_and_the_map_is_the_same(bool inWorker, string cause)
    {
        var job = JobOfRun();
        if (inWorker)
        {
            // The node is given chunks that its run does not have.
            job.ChunkEdges.Clear();
            job.ChunkEdges.Add([0, job.SampleCount]);
        }
        else
        {
            job.ChunkOptionsJson = "?";
        }

        await using var runner = StartCluster();
        var host = new ClusterHost(runner, job, _notices.Add);
        var address = new ClusterEndpoint(ListenAddress.Parse(_system.JoinAddress()), null);
        var node =
            ClusterNode.ServeAsync(new NodeSettings(address, null, OneThread, _ => { }) { Logs = _log }, default);
        await _notices.WaitForAsync("joined");
        var result = await SolveAsync(runner);

        var refusal = await Assert.ThrowsAsync<InputException>(() => node.WaitAsync(ChildProcess.Timeout));
        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
        Assert.Contains(cause, (await _notices.WaitForAsync("gave up")).Text, StringComparison.Ordinal);
        Assert.Contains("   at ", (await _log.WaitForAsync("cannot go on")).Text, StringComparison.Ordinal);
        Assert.Equal(SerialSolve.Run(Run).Stokes(), result.Stokes());
        await host.CloseAsync();
    }

    [Fact]
    public async Task A_node_that_fails_while_a_chunk_waits_for_samples_still_stops()
    {
        _system = ClusterSystems.Create(new ClusterEndpoint(ListenAddress.AnyLoopbackPort, null), _log, "");
        var (endpoint, end) = (new ClusterEndpoint(ListenAddress.Parse(_system.JoinAddress()), null),
            new TaskCompletionSource<MembershipEnd>());
        var system = ClusterSystems.Create(
            new ClusterEndpoint(ListenAddress.AnyLoopbackPort, null),
                _log, WorkspacePool.DispatcherSettings(OneThread));
        var node = system.ActorOf(Props.Create(() => new NodeActor(new(endpoint, null, OneThread, _notices.Add), end)));
        var session = Akka.Cluster.Cluster.Get(system).SelfUniqueAddress.Uid;
        var channel = new ReliableChannel(session, envelope => node.Tell(envelope));

        // This coordinator has a listener in place of its manager, so no samples ever come.
        _system.ActorOf(Props.Create(() => new Listener(_notices)), NodeManager.Name);
        channel.Send(new ClusterMessage { Job = JobOfRun() });
        channel.Send(new ClusterMessage { Order = new OrderWriter(Run.Nside).Write(new CoverageStep(), [0], [0], []) });
        await _notices.WaitForAsync("a fragment came");
        node.Tell(Kill.Instance);

        await Assert.ThrowsAsync<ActorKilledException>(() => Soon(system.SupervisedAsync(end.Task)));
        await system.Terminate();
    }

    [Fact]
    public async Task A_proxy_that_cannot_serve_its_node_names_the_cause_and_does_not_call_it_lost()
    {
        _system = ActorSystems.Create(_log);
        var job = new ClusterJob(new Job { Nside = 16 }, Run.Streams, ActorRefs.Nobody, _notices.Add);
        var proxy = _system.ActorOf(Props.Create(() => new NodeProxy(job, 7, ActorRefs.Nobody)));
        var channel = new ReliableChannel(7, envelope => proxy.Tell(envelope));

        channel.Send(new ClusterMessage { Hello = new Hello { Version = BuildInfo.Version, Name = "far" } });
        channel.Send(new ClusterMessage { SampleRequest = new SampleRange { Count = int.MaxValue } });

        var (_, notice) = await _notices.WaitForAsync("its chunks go to the others");
        Assert.StartsWith("node far was dropped after an error in this process (", notice, StringComparison.Ordinal);
        Assert.Contains($"{int.MaxValue}", notice, StringComparison.Ordinal);
        Assert.Contains(
            nameof(RemoteStreams), (await _log.WaitForAsync("cannot serve")).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_node_outlives_its_join_probe_and_its_own_failure_reaches_its_caller()
    {
        var own = new ClusterEndpoint(ListenAddress.AnyLoopbackPort, null);
        _system = ClusterSystems.Create(own, _log, "");
        var unjoined = new ClusterEndpoint(ListenAddress.Parse(_system.JoinAddress()), null);
        var (end, settings) =
            (new TaskCompletionSource<MembershipEnd>(), new NodeSettings(unjoined, own, OneThread, _ => { }));
        var silent = ClusterSystems.Create(own, _log, "");
        try
        {
            // A system that has formed no cluster lets nobody join, so the probe stays.
            var node = silent.ActorOf(Props.Create(() => new NodeActor(settings, end)), "node");
            await node.Ask<ActorIdentity>(new Identify(0));
            var probe = await silent.ActorSelection("/user/node/*").ResolveOne(ChildProcess.Timeout);

            probe.Tell(Kill.Instance);
            await probe.WatchAsync();
            await node.Ask<ActorIdentity>(new Identify(0));
            Assert.False(end.Task.IsCompleted);

            node.Tell(Kill.Instance);
            await Assert.ThrowsAsync<ActorKilledException>(() => Soon(silent.SupervisedAsync(end.Task)));
        }
        finally
        {
            await silent.Terminate();
        }
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => _system?.Terminate() ?? Task.CompletedTask;

    public void Dispose()
    {
        _folder.Dispose();
        _log.Dispose();
        _notices.Dispose();
    }

    void ISolveProgress.ReportStep(SolveStep step, int chunksDone, int chunkCount) => _onProgress();

    private static Task<T> Soon<T>(Task<T> task) => task.WaitAsync(ChildProcess.Timeout);

    private static Task<MapResult> SolveAsync(ActorRunner runner) =>
        Soon(MapSolve.RunAsync(runner, new SolveOptions()));

    private Job JobOfRun() => new(JobCodec.Encode(Run, _folder["none"], 0))
    {
        InstrumentToml = InstrumentFile.Format(Run.Instrument with { Pointing = new("RA", "DEC", "PA", null) }),
    };

    private ActorRunner StartSolve() => new(
        _system = ActorSystems.Create(_log, WorkspacePool.DispatcherSettings(OneThread)),
            Run, OneThread, this, default);

    private ActorRunner StartCluster()
    {
        var endpoint = new ClusterEndpoint(ListenAddress.AnyLoopbackPort, null);
        _system = ClusterHost.CreateSeed(endpoint, _log, WorkspacePool.DispatcherSettings(OneThread));
        return new ActorRunner(_system, Run, OneThread, this, default);
    }

    private Task<AcquisitionResult> RecordAsync(ScriptedSource source, AcquisitionObserver observer)
    {
        _system = ActorSystems.Create(_log);
        var settings = new AcquisitionSettings(_folder["run"])
        {
            Samples = 5,
            FlushInterval = TimeSpan.FromMilliseconds(10),
            GiveUpAfter = ChildProcess.Timeout,
        };
        return Soon(AcquisitionRunner.RecordAsync(_system, source, settings, observer, default));
    }

    private async Task KillAsync(string path)
    {
        var actor = await _system.ActorSelection(path).ResolveOne(ChildProcess.Timeout);
        actor.Tell(Kill.Instance);
        await Soon(actor.WatchAsync());
    }

    private sealed class Listener : ReceiveActor
    {
        public Listener(RecordedLog notices) =>
            Receive<ClusterEnvelope>(envelope => envelope.Fragment is not null, _ => notices.Add("a fragment came"));
    }
}
