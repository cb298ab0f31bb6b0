using System.Diagnostics;
using PolActors.Readout;

namespace PolActors.Actors.Acquisition;

/// <summary>A link's state: it detects a read timeout, and reports each change of state once.</summary>
internal sealed class LinkStatus(string sourceName, AcquisitionSettings settings, Action<string> notify)
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private TimeSpan _lastByteAt;
    private int _openings;
    private bool _hadFrames;
    private bool _isDown;

    public TimeSpan Now => _clock.Elapsed;

    /// <summary>The time between the board's packets, as far as it is known.</summary>
    public TimeSpan PacketPeriod { get; private set; } = settings.PacketPeriod;

    /// <summary>The reason to reopen the port, once it has been silent too long.</summary>
    public string? TimeoutReason => settings.MaxSilence(PacketPeriod) is var limit && Now - _lastByteAt >= limit
        ? FormattableString.Invariant($"nothing has come for {limit.TotalSeconds:0.###} s.")
        : null;

    /// <summary>Returns whether this is the first time.</summary>
    public bool Opened()
    {
        (_lastByteAt, _hadFrames) = (Now, false);
        _isDown &= _openings > 0;
        return ++_openings == 1;
    }

    /// <exception cref="InputException">The port has never opened, and the wait for it is over.</exception>
    public void FailedToOpen(string problem)
    {
        if (_openings == 0 && Now >= settings.WaitForPort)
        {
            throw InputException.In(sourceName, problem);
        }

        GoDown(FormattableString.Invariant($"waiting up to {settings.WaitForPort.TotalSeconds} s for {sourceName}"));
    }

    public void Dropped(string reason) => GoDown($"{sourceName}: {reason} Trying to reopen it.");

    /// <summary>Reading resumes after backpressure, which does not count towards the timeout.</summary>
    public void Resumed() => _lastByteAt = Now;

    /// <summary>Returns whether these are the first frames since the port was reopened.</summary>
    public bool Received(DecodeResult decoded)
    {
        if (decoded.Advice is { } advice)
        {
            notify($"{sourceName}: {advice}");
        }

        var periodS = decoded.PacketPeriodS ?? (decoded.Blocks is [var first, ..] ? 1 / first.Board.SampleRateHz : 0);
        if (periodS > PacketPeriod.TotalSeconds)
        {
            PacketPeriod = TimeSpan.FromSeconds(Math.Min(periodS, int.MaxValue));
        }

        var isReconnect = decoded.Blocks.Count > 0 && !_hadFrames && _openings > 1;
        _hadFrames |= decoded.Blocks.Count > 0;
        _lastByteAt = decoded.BytesReceived > 0 ? Now : _lastByteAt;
        if (isReconnect)
        {
            _isDown = false;
            notify($"{sourceName}: frames are arriving again.");
        }

        return isReconnect;
    }

    private void GoDown(string notice)
    {
        if (!_isDown)
        {
            notify(notice);
        }

        _isDown = true;
    }
}
