using System.Diagnostics;
using PolActors.Protocols.Scpi;
using PolActors.Readout.Instruments;

namespace PolActors.Actors.Sensors;

/// <summary>Asks one sensor for its readings, at its own rate. No failure ends that.</summary>
/// <remarks>The times here are conventions, which docs/sensors.md gives.</remarks>
internal sealed class SensorPoller(Sensor sensor, InstrumentPort port, Stopwatch clock, Action<SensorNotice> notify)
{
    /// <summary>Allows for a busy computer, in a reading's lifetime.</summary>
    private const double SlackS = 0.5;

    private const double MinRetryS = 0.25, MaxRetryS = 5, MaxBackoffS = 300;

    /// <summary>A failure is news again once the sensor has worked for this long.</summary>
    private const double SettledS = 60;

    private double _failedAtS = double.NegativeInfinity;
    private bool _isWarnedOf;
    private string? _otherUnit;
    private long _portAnswered;

    /// <summary>How often in a row it was mute while others on its port replied. It starts under suspicion.</summary>
    private int _ignored = 1;

    public SensorLog Log { get; } = new();

    private double NowS => clock.Elapsed.TotalSeconds;

    /// <summary>It ends only when cancelled.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        for (var dueS = NowS; ;)
        {
            await Task.Delay(TimeSpan.FromSeconds(Math.Max(0, dueS - NowS)), cancellation).ConfigureAwait(false);
            try
            {
                await ReadAsync(cancellation).ConfigureAwait(false);
                dueS = Math.Max(dueS + sensor.EveryS, NowS);
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                Fail(error);
                dueS = NowS + RetryS(error);
            }

            _portAnswered = port.Answered;
        }
    }

    private async Task ReadAsync(CancellationToken cancellation)
    {
        var askedS = NowS;
        var reply = await port.QueryAsync(sensor.Query, TimeSpan.FromSeconds(sensor.TimeoutS), cancellation)
            .ConfigureAwait(false);
        _ignored = 0;

        // It stands until the next is overdue, however long that one's timeout still has to run.
        var (value, nowS) = (MeterReply.Parse(reply, sensor.Item, sensor.Unit), NowS);
        Log.Add(value, nowS, nowS + sensor.EveryS + Math.Min(2 * (nowS - askedS), sensor.TimeoutS) + SlackS);
        if (MeterReply.OtherUnit(reply, sensor.Item, sensor.Unit) is { } unit && unit != _otherUnit)
        {
            _otherUnit = unit;
            notify(new($"the sensor {sensor.Name} replies in {unit}, and its numbers are stored unchanged as "
                + $"{sensor.Unit}. Check the instrument, and unit.", IsWarning: true));
        }

        if (_isWarnedOf)
        {
            _isWarnedOf = false;
            notify(new($"the sensor {sensor.Name} is giving readings now.", IsWarning: false));
        }
    }

    private void Fail(Exception error)
    {
        Log.Add(double.NaN, NowS, NowS);
        if (!_isWarnedOf && NowS - _failedAtS >= SettledS)
        {
            _isWarnedOf = true;
            notify(new($"the sensor {sensor.Name} is flagged until it gives a reading: {error.Message}", true));
        }

        _failedAtS = NowS;
    }

    // Each query that is ignored costs the port's other sensors several timeouts, so it is repeated ever less often.
    private double RetryS(Exception error)
    {
        var isIgnored = error is NoReplyException && port.Answered != _portAnswered;
        return isIgnored && ++_ignored > 1
            ? Math.Min(MaxBackoffS, 5 * sensor.TimeoutS * Math.Pow(2, _ignored - 1))
            : Math.Clamp(sensor.EveryS, MinRetryS, MaxRetryS);
    }
}

/// <summary>A sentence for the operator.</summary>
internal sealed record SensorNotice(string Text, bool IsWarning);
