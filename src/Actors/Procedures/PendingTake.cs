using System.Diagnostics;

namespace PolActors.Actors.Procedures;

/// <summary>The wait for one take's settings: first for those that are set elsewhere, then for the board's.</summary>
internal sealed class PendingTake : IDisposable
{
    private static readonly TimeSpan ResendAfter = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _cancellation = new();
    private readonly Stopwatch _sinceSet = new();
    private readonly Stopwatch _sinceSent = new();

    /// <summary>Ends this take's work, and tells its late replies from the next take's.</summary>
    public CancellationToken Token => _cancellation.Token;

    /// <summary>Only the board can still be behind.</summary>
    public bool IsSetElsewhere => _sinceSet.IsRunning;

    public bool IsTimeToResend => _sinceSent.Elapsed > ResendAfter;

    /// <summary>Why a stimulus last failed to leave, if one did.</summary>
    public string? WhyUnsent { get; set; }

    /// <summary>Starts the board's time to show its settings, or starts it anew.</summary>
    public void AwaitBoard() => _sinceSet.Restart();

    public void NoteSent() => _sinceSent.Restart();

    /// <summary>Only frames that came and did not show it count against a setting.</summary>
    /// <param name="silence">The time since the last frame.</param>
    public TimeSpan UnshownFor(TimeSpan silence) => _sinceSet.Elapsed - silence;

    public void Cancel() => _cancellation.Cancel();

    public void Dispose() => _cancellation.Dispose();
}
