namespace PolActors.Protocols.BoardFormats.Numbering;

/// <summary>How finely a board's clock is read: in whole ticks, or to its last printed decimal.</summary>
internal sealed class ClockResolution(BoardClock clock)
{
    private const double MinQuantumTicks = 1e-9;

    /// <summary>An Arduino's millis() counts 1.024 ms, so in 43 ms it repeats a value and skips one.</summary>
    private const int MillisCycle = 64;

    private double _quantumTicks = 1;
    private double? _last;
    private long _readings;
    private bool _hasRepeated;

    public void Add(double reading)
    {
        while (_quantumTicks > MinQuantumTicks && Math.Abs(Math.IEEERemainder(reading / _quantumTicks, 1)) > 1e-3)
        {
            _quantumTicks /= 10;
        }

        (_hasRepeated, _last, _readings) = (_hasRepeated || reading == _last, reading, _readings + 1);
    }

    /// <summary>Whether two frames can have the same reading.</summary>
    public bool IsCoarse(double periodTicks) => periodTicks < 1.995 * _quantumTicks;

    /// <summary>
    /// The ticks by which a step may be too long with no gap. Rounding adds one quantum, and millis() another. A clock
    /// that has advanced by exactly one in every period has no rounding.
    /// </summary>
    public double SlackTicks(double periodTicks)
    {
        var quanta = periodTicks / _quantumTicks;
        var isExact = Math.Abs(quanta - 1) < 0.005 && !_hasRepeated && (clock.Hz != 1000 || _readings > MillisCycle);
        return _quantumTicks * (isExact || !IsCoarse(periodTicks) ? 0 : quanta < 0.995 ? 2 : 1);
    }
}
