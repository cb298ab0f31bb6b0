using Akka;
using Akka.Event;
using Akka.Streams;
using Akka.Streams.Dsl;
using PolActors.Readout;

namespace PolActors.Actors.Live.Maps;

/// <summary>
/// Keeps a map of a growing run current. It reads the run from the disk at its own pace, and reports its failures only
/// in its state and its log, so it cannot hold up or end a recording. Any thread may call it.
/// </summary>
internal sealed class LiveMap : IAsyncDisposable
{
    /// <summary>A convention. After so many crashes in a row, only more samples bring another try.</summary>
    private const int MaxRetries = 2;

    /// <summary>A convention: long enough to solve a few hours of a small board.</summary>
    private static readonly TimeSpan ViewerPatience = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _stop = new();
    private readonly LiveMapSettings _settings;
    private readonly ILoggingAdapter _log;
    private readonly LiveSolver _solver;
    private readonly ISourceQueueWithComplete<NotUsed> _notices;
    private readonly Task _updates;
    private TaskCompletionSource _nextUpdate = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile LiveMapState _state = new();
    private volatile int _minNside = 1;
    private int _crashes;

    private LiveMap(ActorSystem system, string runPath, LiveMapSettings settings)
    {
        (_settings, _log) = (settings, Logging.GetLogger(system, typeof(LiveMap)));
        _solver = new LiveSolver(runPath, settings, _stop.Token);

        // All the notices that come during an update and its rest are conflated into the one that the queue holds.
        (_notices, _updates) = Source.Queue<NotUsed>(bufferSize: 1, OverflowStrategy.DropHead)
            .SelectAsync(parallelism: 1, _ => Task.Run(UpdateAndRestAsync))
            .ToMaterialized(Sink.Ignore<NotUsed>(), Keep.Both)
            .Run(system);
    }

    public LiveMapState State => _state;

    /// <inheritdoc cref="LiveSolver.System"/>
    public ActorSystem? SolverSystem => _solver.System;

    /// <summary>It does no work until it is told of samples, or a viewer looks.</summary>
    public static LiveMap Start(ActorSystem system, string runPath, LiveMapSettings settings) =>
        new(system, runPath, settings);

    /// <summary>The run exists, and may have more samples. Returns at once.</summary>
    public void Grew() => _ = RefreshAsync();

    /// <summary>As <see cref="Grew"/>, and completes when the update that this asks for is over.</summary>
    public Task RefreshAsync()
    {
        var next = Volatile.Read(ref _nextUpdate).Task;
        _ = _stop.IsCancellationRequested ? null : _notices.OfferAsync(NotUsed.Instance);
        return next;
    }

    /// <summary>A viewer asks for one more update, and waits a little if there is nothing yet to show.</summary>
    /// <param name="nside">A map that is only looked at is solved at least this finely.</param>
    public async Task LookAsync(int? nside, CancellationToken cancellation)
    {
        _minNside = _settings is { Nside: null, Write: null } ? nside ?? 1 : 1;
        var updated = RefreshAsync();
        if (State is { Result: null, Problem: null } || State.Result?.Map.Nside < _minNside)
        {
            await updated.WaitAsync(ViewerPatience, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Abandons any solve. Once it has returned, nothing more is written.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        _notices.Complete();
        await _updates.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _solver.DisposeAsync();
        _nextUpdate.TrySetResult();
    }

    private async Task<NotUsed> UpdateAndRestAsync()
    {
        var asked = Interlocked.Exchange(ref _nextUpdate, new(TaskCreationOptions.RunContinuationsAsynchronously));
        var (cost, isFirst) = (DutyCycle.StartMeter(), _state is { Result: null, Problem: null });
        var hasTried = !_stop.IsCancellationRequested && await UpdateAsync();
        asked.SetResult();
        var rest = hasTried ? _settings.Pace.RestAfterMap(cost(), isFirst) : _settings.Pace.RestAfter(cost());
        await Task.Delay(rest, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return NotUsed.Instance;
    }

    /// <returns>False if there was nothing to do.</returns>
    private async Task<bool> UpdateAsync()
    {
        try
        {
            if (await _solver.UpdateAsync(_minNside, () => _state = _state with { IsUpdating = true }) is not { } map)
            {
                return false;
            }

            // A viewer gets the map even if it cannot be written.
            _state = _state with { Result = map };
            _settings.Write?.Invoke(map);
            (_state, _crashes) = (new LiveMapState { Result = map }, 0);
        }
        catch (Exception) when (_stop.IsCancellationRequested)
        {
            _state = _state with { IsUpdating = false };
        }
        catch (Exception failure)
        {
            Report(failure);
        }

        return true;
    }

    private void Report(Exception failure)
    {
        // A map that only a viewer asked for is no matter for the terminal.
        if (_state.Problem is null)
        {
            _log.Log(
                _settings.Write is null ? LogLevel.InfoLevel : LogLevel.WarningLevel,
                failure,
                "the live map was not updated, and the recording goes on: {0}",
                failure.Message);
        }

        _state = _state with { IsUpdating = false, Problem = failure.Message };
        if (failure is not InputException && ++_crashes <= MaxRetries)
        {
            Grew();
        }
    }
}
