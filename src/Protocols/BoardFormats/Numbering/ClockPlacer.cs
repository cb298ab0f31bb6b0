using PolActors.Numerics.Fitting;

namespace PolActors.Protocols.BoardFormats.Numbering;

/// <summary>
/// Places frames by the board's clock. A frame's lateness is its time in periods, less its number. Jitter makes one
/// frame late, and a gap makes all that follow late. So where a step exceeds one and a half periods, the gap is the
/// least lateness of the next frames, less the least of the last ones.
/// </summary>
internal sealed class ClockPlacer(BoardClock clock, double frameRateHz, ClockResolution resolution)
{
    /// <summary>
    /// The frames compared on each side of a step. With a uniform jitter of ±0.4 periods, eight make a false gap about
    /// once in 10⁵ frames.
    /// </summary>
    private const int Window = 8;

    /// <summary>Bounds the memory for a board that never finishes catching up. A convention.</summary>
    private const int MaxHeld = 4096;

    private readonly List<TimedFrame> _held = [];
    private readonly Queue<(double Ticks, long Number)> _recent = [];
    private double _statedPeriodTicks = clock.Hz / frameRateHz;
    private (double Ticks, long Frames) _measured;
    private TimedFrame? _last;
    private long _offset;

    public long BytesDiscarded { get; private set; }

    /// <summary>Null unless the clock has parted from the stated rate by more than jitter could explain.</summary>
    public double? OtherRateHz => _measured.Ticks > 0
        && Math.Abs(_measured.Ticks - (_measured.Frames * clock.Hz / frameRateHz))
            > (Window * PeriodTicks) + resolution.SlackTicks(PeriodTicks)
            ? clock.Hz * _measured.Frames / _measured.Ticks
            : null;

    /// <summary>The stated period for as long as the clock bears it out, and otherwise the mean step.</summary>
    private double PeriodTicks => Math.Abs(_measured.Ticks - (_measured.Frames * _statedPeriodTicks))
        < _statedPeriodTicks + resolution.SlackTicks(_statedPeriodTicks) || _measured.Ticks == 0
            ? _statedPeriodTicks
            : _measured.Ticks / _measured.Frames;

    public List<NumberedFrame> Place(List<TimedFrame> frames, bool isIdle)
    {
        _held.AddRange(frames);
        var placed = new List<NumberedFrame>(_held.Count);
        var next = 0;
        for (; next < _held.Count && GapBefore(next, isIdle) is var (gap, isOverdue); next++)
        {
            if (isOverdue)
            {
                BytesDiscarded += _held[next].Numbered.Frame.WireBytes;
            }
            else
            {
                placed.Add(Accept(_held[next], gap));
            }
        }

        _held.RemoveRange(0, next);
        return placed;
    }

    /// <summary>Null if only later frames can tell.</summary>
    private (long Gap, bool IsOverdue)? GapBefore(int at, bool isIdle)
    {
        var (frame, period) = (_held[at], PeriodTicks);
        if (_last is not { } last || frame.Numbered.Restarted)
        {
            return (0, false);
        }

        double Lateness(TimedFrame each) =>
            ((each.Ticks - last.Ticks) / period) - (each.Numbered.Number - last.Numbered.Number);
        var first = Lateness(frame);

        // A hundredth allows for the error of the measured period.
        if (first <= 0.51 + (resolution.SlackTicks(period) / period))
        {
            return (0, false);
        }

        var lastNumber = last.Numbered.Number + _offset;
        var before = _recent.Min(each => ((each.Ticks - last.Ticks) / period) - (each.Number - lastNumber));

        // A board that owes samples takes them in a burst, so the search lasts while the lateness falls.
        var (after, level, end, next) = (first, first, at + Window, at + 1);
        for (; next < Math.Min(end, _held.Count) && !_held[next].Numbered.Restarted && after - before >= 0.5; next++)
        {
            after = Math.Min(after, Lateness(_held[next]));
            (level, end) = after < level - 0.5 ? (after, Math.Min(next + Window, at + MaxHeld)) : (level, end);
        }

        if (next == _held.Count && next < end && after - before >= 0.5 && !isIdle)
        {
            return null;
        }

        if (TryCorrectStatedPeriod(at, next))
        {
            return GapBefore(at, isIdle);
        }

        // A sample of such a burst was taken far from its time, and is no measurement of it.
        var isInBurst = first - after > (frame.Numbered.Number > last.Numbered.Number + 1 ? 1 : Window);
        return ((long)Math.Clamp(Math.Round(after - before), 0, Math.Ceiling(first)), isInBurst);
    }

    /// <summary>If the first steps are nearly all too long, the rate was misstated, and no frame was lost.</summary>
    private bool TryCorrectStatedPeriod(int from, int to)
    {
        if (_measured.Frames >= Window || to - from < Window / 2)
        {
            return false;
        }

        var median = RobustStatistics.Median(Enumerable.Range(from + 1, to - from - 1).Select(at =>
            (_held[at].Ticks - _held[at - 1].Ticks) / (_held[at].Numbered.Number - _held[at - 1].Numbered.Number)));
        if (median <= (1.4 * PeriodTicks) + resolution.SlackTicks(PeriodTicks))
        {
            return false;
        }

        (_statedPeriodTicks, _measured) = (median, default);
        return true;
    }

    private NumberedFrame Accept(TimedFrame frame, long gap)
    {
        if (frame.Numbered.Restarted)
        {
            // A counter says how many frames came since the restart. A clock includes the time that the boot took.
            _offset = frame.Numbered.Number > _last?.Numbered.Number ? -frame.Numbered.Number : 0;
            _recent.Clear();
        }
        else if (_last is { } last && gap == 0)
        {
            _measured.Ticks += frame.Ticks - last.Ticks;
            _measured.Frames += frame.Numbered.Number - last.Numbered.Number;
        }

        resolution.Add(frame.Numbered.Frame.Clock);
        (_last, _offset) = (frame, _offset + gap);
        _recent.Enqueue((frame.Ticks, frame.Numbered.Number + _offset));
        if (_recent.Count > Window)
        {
            _recent.Dequeue();
        }

        return frame.Numbered with { Number = frame.Numbered.Number + _offset };
    }
}
