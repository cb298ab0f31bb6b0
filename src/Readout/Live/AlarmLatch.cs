using PolActors.Readout.Instruments;

namespace PolActors.Readout.Live;

/// <summary>An alarm that began or ended.</summary>
/// <param name="Alarm">With one field or channel as its subject.</param>
/// <param name="Value">The reading that did it. Null if it was the lack of one.</param>
/// <param name="Seconds">On the run's clock.</param>
internal sealed record AlarmEvent(Alarm Alarm, bool IsRaised, double? Value, double Seconds, string Text)
{
    /// <summary>For a note, or a line on the terminal.</summary>
    public string Sentence => Prefix(IsRaised) + Text;

    /// <summary>Whether a note tells of an alarm's beginning, or else of its end. Null for any other note.</summary>
    public static bool? IsRaisedIn(string note) => note.StartsWith(Prefix(true), StringComparison.Ordinal) ? true
        : note.StartsWith(Prefix(false), StringComparison.Ordinal) ? false
        : null;

    /// <summary>Whether a note tells of such an event, at whatever value.</summary>
    public bool IsToldBy(string note) =>
        note.StartsWith($"{Prefix(IsRaised)}{Alarm.Watched} ", StringComparison.Ordinal);

    private static string Prefix(bool isRaised) => isRaised ? "alarm: " : "alarm ended: ";
}

/// <summary>
/// Follows one alarm on the run's clock. It begins when the value has been outside its limits for the alarm's time, and
/// ends when it has been back for as long. A value that cannot be read for a minute raises it too.
/// </summary>
internal sealed class AlarmLatch(Alarm alarm, string unit)
{
    public const double MaxUnreadS = 60; // A convention.

    /// <summary>A convention, which keeps a noisy value at its limit from ending the alarm at every sample.</summary>
    private const double MinClearS = 1;

    private double? _pendingSinceS;

    // A channel's figures take time to appear, so the wait for them starts with the first.
    private double? _lastReadS = alarm.Quantity is null ? 0 : null;
    private AlarmEvent? _raised;
    private double? _lastOutside;

    /// <summary>When the alarm began, with the latest value that was outside. Null while it is off.</summary>
    public AlarmEvent? Raised =>
        _raised is { Value: not null } ? _raised with { Value = _lastOutside, Text = Describe(_lastOutside) } : _raised;

    public bool HasRead => _lastReadS is not null;

    /// <summary>There is no value because it is being measured afresh, which is no fault.</summary>
    public void Hold(double seconds) => _lastReadS = HasRead ? seconds : null;

    /// <param name="value">NaN if there is none.</param>
    /// <returns>Null if nothing changes.</returns>
    public AlarmEvent? Add(double seconds, double value)
    {
        if (double.IsNaN(value))
        {
            return _raised is null && seconds - _lastReadS >= Math.Max(MaxUnreadS, alarm.ForS)
                ? Change(seconds, null, isRaised: true)
                : null;
        }

        var isOutside = value < alarm.Min || value > alarm.Max;
        var isAsShown = _raised is null ? !isOutside : isOutside && _raised.Value is not null;
        (_lastReadS, _lastOutside) = (seconds, isOutside ? value : _lastOutside);
        _pendingSinceS = isAsShown ? null : _pendingSinceS ?? seconds;
        return seconds - _pendingSinceS >= (isOutside ? alarm.ForS : Math.Max(MinClearS, alarm.ForS))
            ? Change(seconds, value, isOutside)
            : null;
    }

    private AlarmEvent Change(double seconds, double? value, bool isRaised)
    {
        var change = new AlarmEvent(alarm, isRaised, value, seconds, Describe(value));
        (_raised, _pendingSinceS) = (isRaised ? change : null, null);
        return change;
    }

    private string Describe(double? value) => value is null ? $"{alarm.Watched} has no reading"
        : value < alarm.Min ? $"{alarm.Watched} is {Show(value)}, below {Show(alarm.Min)}"
        : value > alarm.Max ? $"{alarm.Watched} is {Show(value)}, above {Show(alarm.Max)}"
        : $"{alarm.Watched} is {Show(value)}, back within its limits";

    private string Show(double? value) => FormattableString.Invariant($"{value:G5} {unit}").TrimEnd();
}
