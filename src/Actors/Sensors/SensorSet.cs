using System.Diagnostics;
using PolActors.Protocols.Scpi;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Actors.Sensors;

/// <summary>
/// Polls the sensors of the user's instrument file for as long as a command records. A recording only looks at their
/// logs, so nothing that a sensor does can hold up the board.
/// </summary>
internal sealed class SensorSet : IAsyncDisposable
{
    /// <summary>A terminal that nobody reads must not keep the command from ending.</summary>
    private static readonly TimeSpan LastNoticeTimeout = TimeSpan.FromSeconds(1);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly CancellationTokenSource _stop = new();
    private readonly Lock _lock = new();
    private readonly Action<SensorNotice> _notify;
    private readonly SensorPoller[] _pollers;
    private Task _polling = Task.CompletedTask;
    private Task _notifying = Task.CompletedTask;
    private double _linkEpochS = double.PositiveInfinity;
    private bool _hasWarnedOfUnpolled;

    private SensorSet(IEnumerable<Sensor> sensors, InstrumentPorts ports, Action<SensorNotice> notify)
    {
        _notify = notify;
        _pollers =
        [
            .. sensors.Select(sensor =>
                new SensorPoller(sensor, ports.At((InstrumentPortSettings)sensor.Link), _clock, Notify)),
        ];
        Logs = [.. _pollers.Select(poller => poller.Log)];
    }

    /// <summary>In the order of the instrument file.</summary>
    public IReadOnlyList<SensorLog> Logs { get; }

    /// <summary>Opens the serial ones of all these ports, the plan's among them, and starts to poll.</summary>
    /// <param name="instrument">The user's own file, if any. What a board sends must never open a port.</param>
    /// <param name="notify">It may block.</param>
    /// <exception cref="Readout.InputException">A port is in use, or is set up in two ways.</exception>
    public static async Task<SensorSet> StartAsync(
        (string Path, string Text)? instrument, InstrumentPorts ports, Action<SensorNotice> notify)
    {
        var sensors = instrument is var (path, text)
            ? InstrumentFile.Parse(text, path, InstrumentUse.Recording).Sensors
            : [];
        var set = new SensorSet(sensors, ports, notify);
        await ports.OpenSerialAsync().ConfigureAwait(false);
        set._polling = Task.WhenAll(set._pollers.Select(poller => Task.Run(() => poller.RunAsync(set._stop.Token))));
        return set;
    }

    /// <summary>
    /// A time on the link's clock, as one on the sensors'. The clocks differ by a constant, and the least delay from an
    /// arrival to this call gives it. Only the recorder's thread may call it.
    /// </summary>
    public double TimeOf(TimeSpan arrival) =>
        arrival.TotalSeconds + (_linkEpochS = Math.Min(_linkEpochS, (_clock.Elapsed - arrival).TotalSeconds));

    public void WarnOfUnpolled()
    {
        if (!_hasWarnedOfUnpolled)
        {
            _hasWarnedOfUnpolled = true;
            Notify(new(
                "the board's own instrument.toml lists sensors, and a board may not have ports opened. To poll them, "
                + "name them in a file of your own, and give it as --instrument.",
                IsWarning: true));
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await _polling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _notifying.WaitAsync(LastNoticeTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
    }

    private void Notify(SensorNotice notice)
    {
        lock (_lock)
        {
            _notifying = _notifying.ContinueWith(
                _ => _notify(notice),
                CancellationToken.None,
                TaskContinuationOptions.LongRunning,
                TaskScheduler.Default);
        }
    }
}
