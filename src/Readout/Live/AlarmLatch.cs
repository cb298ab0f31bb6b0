using PolActors.Readout.Instruments;

namespace PolActors.Readout.Live;

/// <summary>An alarm that began or ended.</summary>
/// <param name="Alarm">With one field or channel as its subject.</param>
/// <param name="Value">The reading that did it. Null if it was the lack of one.</param>
/// <param name="Seconds">On the run's clock.</param>
internal sealed record AlarmEvent(Alarm Alarm, bool IsRaised, double? Value, double Seconds, string Text)
{
    /// <summary>For a note, or a line on the terminal.</summary>
    public string Sentence => $"{(IsRaised ? "alarm" : "alarm ended")}: {Text}";
}

/// <summary>
/// Follows one alarm on the run's clock. It begins when the value has been outside its limits for the alarm's time, and
/// ends when it has been back for as long. A value that cannot be read for a minute raises it too.
/// </summary>
internal sealed class AlarmLatch(Alarm alarm, string unit)
{
    /// <summary>
    /// Conventions. The first keeps a noisy value at its limit from ending the alarm at every sample.
    /// </summary>
    private const double MinClearS = 1, MaxUnreadS = 60;

    private double? _pendingSinceS;

    // A channel's figures take time to appear, so the wait for them starts with the first.
    private double? _lastReadS = alarm.Quantity is null ? 0 : null;

    /// <summary>What raised the alarm. Null while it is off.</summary>
    public AlarmEvent? Raised { get; private set; }

    private string Subject => alarm.Quantity is { } quantity ? $"{quantity.Key()} of {alarm.Subject}" : alarm.Subject;

    /// <param name="value">NaN if there is none.</param>
    /// <returns>Null if nothing changes.</returns>
    public AlarmEvent? Add(double seconds, double value)
    {
        if (double.IsNaN(value))
        {
            return Raised is null && seconds - _lastReadS >= Math.Max(MaxUnreadS, alarm.ForS)
                ? Change(seconds, null, $"{Subject} has no reading")
                : null;
        }

        var (isOutside, wasUnread) = (value < alarm.Min || value > alarm.Max, Raised is { Value: null });
        _lastReadS = seconds;
        _pendingSinceS = isOutside == Raised is not null && !wasUnread ? null : _pendingSinceS ?? seconds;
        if (!(seconds - _pendingSinceS >= (isOutside ? alarm.ForS : Math.Max(MinClearS, alarm.ForS))))
        {
            return null;
        }

        var limit = value < alarm.Min ? $"below {Show(alarm.Min.Value)}"
            : value > alarm.Max ? $"above {Show(alarm.Max.Value)}"
            : "back within its limits";
        return Change(seconds, value, $"{Subject} is {Show(value)}, {limit}");
    }

    private string Show(double value) => FormattableString.Invariant($"{value:G5} {unit}").TrimEnd();

    private AlarmEvent Change(double seconds, double? value, string text)
    {
        var change =
            new AlarmEvent(alarm, value is null || value < alarm.Min || value > alarm.Max, value, seconds, text);
        (Raised, _pendingSinceS) = (change.IsRaised ? change : null, null);
        return change;
    }
}
