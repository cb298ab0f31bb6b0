using System.Diagnostics;
using Akka.Event;
using Akka.Pattern;
using PolActors.Actors.Live.Maps;
using PolActors.Readout;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Live;

/// <param name="IsRecorder">Whether this process records the run, which may then be yet to begin.</param>
internal sealed record LiveSettings(string RunPath, bool IsRecorder)
{
    /// <summary>A convention: twice a second is as often as anyone reads a figure.</summary>
    public TimeSpan PollInterval { get; init; } = TimeSpan.FromMilliseconds(500);

    /// <summary>
    /// If the channels are further behind at the end, some 15 s of work, they stop where they are.
    /// </summary>
    public long MaxFinalValues { get; init; } = 1 << 24;

    /// <summary>More than the channels could follow. If a replay is recorded this fast, they give way to it.</summary>
    public double RacingValuesPerS { get; init; } = (double)RunMonitor.ValuesPerThreadS * ActorSystems.LiveThreads;

    public LiveMapSettings Map { get; init; } = new();
}

/// <summary>
/// A run with its live actors, whether it is being recorded here, elsewhere or no longer. Any thread may read it.
/// </summary>
internal sealed class LiveRun : IAsyncDisposable
{
    /// <summary>
    /// For all that reads the run. Its threads are half of the cores, which leaves the recorder the rest.
    /// </summary>
    public const string Dispatcher = "polactors.live";

    private readonly TaskCompletionSource<bool> _ending = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _finished = NewSignal();
    private readonly Stopwatch _sinceOpened = new();
    private readonly ActorSystem _system;
    private readonly IActorRef _supervisor;
    private readonly Lazy<LiveMap> _map;
    private TaskCompletionSource _published = NewSignal();
    private volatile LiveStatus _status = new();
    private GrowingRun? _run;
    private object? _opening;

    /// <exception cref="InputException">This process is not the recorder, and the run cannot be read.</exception>
    public LiveRun(ActorSystem system, LiveSettings settings)
    {
        (_system, Settings) = (system, settings);
        _map = new(() => LiveMap.Start(system, settings.RunPath, settings.Map));
        _run = settings.IsRecorder ? null : Open();

        // Conventions. The supervisor itself never fails, as that would end the recording.
        _supervisor = system.ActorOf(BackoffSupervisor.Props(Backoff
            .OnFailure(
                Props.Create(() => new RunMonitor(this)).WithDispatcher(Dispatcher),
                "monitor",
                minBackoff: settings.PollInterval,
                maxBackoff: TimeSpan.FromMinutes(1),
                randomFactor: 0,
                maxNrOfRetries: -1)
            .WithSupervisorStrategy(new OneForOneStrategy(Restart))));
    }

    public LiveSettings Settings { get; }

    public LiveStatus Status => _status;

    /// <summary>It follows the run if its maps are written, and else works only when a viewer looks.</summary>
    public LiveMap Map => _map.Value;

    /// <summary>Whether this process is recording the run now.</summary>
    public bool IsRecording => Settings.IsRecorder && !Ending.IsCompleted;

    /// <summary>For the monitor: it completes when the run will grow no more.</summary>
    public Task<bool> Ending => _ending.Task;

    public TimeSpan SinceOpened => _sinceOpened.Elapsed;

    /// <summary>The link record is the last of a run's files to appear.</summary>
    private bool HasBegun => _run is not null || File.Exists(Path.Combine(Settings.RunPath, LinkRecord.NameInRun));

    /// <summary>Null while the recorder waits for its first frame.</summary>
    /// <exception cref="InputException">The run cannot be read.</exception>
    public GrowingRun? TryOpen() => HasBegun ? LazyInitializer.EnsureInitialized(ref _run, ref _opening, Open) : null;

    /// <summary>The first status, from the present one on, that meets the condition.</summary>
    public async Task<LiveStatus> WhenAsync(Predicate<LiveStatus> condition, CancellationToken cancellation)
    {
        while (true)
        {
            var next = Volatile.Read(ref _published).Task;
            if (Status is var status && condition(status))
            {
                return status;
            }

            await next.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>For a viewer: waits for such a status, but for less time than the page waits for an answer.</summary>
    public async Task WaitBrieflyAsync(Predicate<LiveStatus> condition)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(3));
        await ((Task)WhenAsync(condition, patience.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Says that the run has ended, and waits for the channels and the alarms to reach its end.</summary>
    public async Task<LiveStatus> FinishAsync()
    {
        _ending.TrySetResult(true);
        if (HasBegun)
        {
            await Task.WhenAny(_finished.Task, _system.WhenTerminated).ConfigureAwait(false);
        }

        return Status;
    }

    public void Publish(LiveStatus status)
    {
        var hasGrown = status.SampleCount > _status.SampleCount;
        _status = status;
        Interlocked.Exchange(ref _published, NewSignal()).SetResult();
        if (hasGrown && Settings.Map.Write is not null)
        {
            Map.Grew();
        }
    }

    public void MarkFinished() => _finished.TrySetResult();

    public async ValueTask DisposeAsync()
    {
        if (_map.IsValueCreated)
        {
            await Map.DisposeAsync().ConfigureAwait(false);
        }

        if (!_system.WhenTerminated.IsCompleted)
        {
            var stopped = _supervisor.WatchAsync();
            _system.Stop(_supervisor);
            await Task.WhenAny(stopped, _system.WhenTerminated).ConfigureAwait(false);
        }

        _run?.Dispose();
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private GrowingRun Open()
    {
        _sinceOpened.Start();
        return GrowingRun.Open(Settings.RunPath);
    }

    private Directive Restart(Exception error)
    {
        // The old figures go, since they would look current.
        var cause = RootSupervision.Unwrap(error).Message;
        Publish(new LiveStatus
        {
            SampleCount = Status.SampleCount,
            AlarmEvents = Status.AlarmEvents,
            Problems = [$"The channels and alarms are not being watched: {cause}"],
        });
        _system.Log.Info(error, "the run's monitor failed, and starts again: {0}", cause);
        if (Ending.IsCompleted)
        {
            MarkFinished();
        }

        return Directive.Restart;
    }
}
