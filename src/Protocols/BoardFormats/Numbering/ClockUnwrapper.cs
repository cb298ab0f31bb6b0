using PolActors.Protocols.Framing;

namespace PolActors.Protocols.BoardFormats.Numbering;

/// <param name="Ticks">The board's time, unwrapped. Its zero is arbitrary, and moves at a restart.</param>
internal readonly record struct TimedFrame(NumberedFrame Numbered, double Ticks);

/// <summary>
/// Turns a board's clock into a time that never goes back. A frame whose clock jumps is held back. It is a repeat if it
/// came before, and damaged if the next frame lies between it and the last. Otherwise it follows a gap or a reset.
/// </summary>
/// <param name="isOnlyCount">There is no counter, so a dropped frame must leave no hole in the numbers.</param>
internal sealed class ClockUnwrapper(BoardClock clock, double frameRateHz, ClockResolution resolution, bool isOnlyCount)
{
    /// <summary>With no silence to confirm it, a gap across the wrap is at most this long. As for a counter.</summary>
    private const double MaxFramesAcrossWrap = 1024;

    private readonly double _periodTicks = clock.Hz / frameRateHz;
    private readonly Queue<Frame> _recent = [];
    private NumberedFrame? _unconfirmed;
    private Frame? _last;
    private double _ticks;
    private long _framesAccepted;

    public long BytesDiscarded { get; private set; }

    public List<TimedFrame> Unwrap(List<NumberedFrame> frames, bool isIdle)
    {
        var timed = new List<TimedFrame>(frames.Count);
        foreach (var numbered in frames)
        {
            var frame = numbered.Frame;
            if (!double.IsFinite(frame.Clock) || IsRepeat(frame))
            {
                Drop(numbered);
                continue;
            }

            ResolveUnconfirmed(numbered.Restarted ? null : frame, timed);
            if (_last is not null && (numbered.Restarted || IsWithin(1.5, _last, frame)))
            {
                Accept(numbered, timed);
            }
            else
            {
                _unconfirmed = numbered;
            }
        }

        // A long jump that the host's clock does not explain needs a second frame to bear it out.
        if (isIdle && _unconfirmed?.Frame is { } held && (_last is null
            || IsWithin(DuplicateFilter.Window + (2 * (held.ArrivalS - _last.ArrivalS) * frameRateHz), _last, held)))
        {
            ResolveUnconfirmed(null, timed);
        }

        return timed;
    }

    // A coarse clock gives two frames the same time, and their values may be equal too.
    // A board that restarts may send its first frame again, but not at once.
    private bool IsRepeat(Frame frame) => isOnlyCount && !resolution.IsCoarse(_periodTicks)
        && (frame.Rows.AsSpan().SequenceEqual(_unconfirmed?.Frame.Rows)
            || (_last is not null && clock.Step(frame.Clock, _last.Clock) < clock.Modulus / 8
                && frame.ArrivalS - _last.ArrivalS <= RateMonitor.JitterS
                && _recent.Any(earlier => earlier.Rows.AsSpan().SequenceEqual(frame.Rows))));

    private void ResolveUnconfirmed(Frame? next, List<TimedFrame> timed)
    {
        if (_unconfirmed is not { } numbered)
        {
            return;
        }

        _unconfirmed = null;

        // The opening of the port may have cut the first reading, so that 125000 was read as 25000.
        if (next is not null && (_last is null
            ? BytesDiscarded == 0 && !IsWithin(DuplicateFilter.Window, numbered.Frame, next)
            : clock.Step(_last.Clock, next.Clock) < clock.Step(_last.Clock, numbered.Frame.Clock)))
        {
            Drop(numbered);
        }
        else
        {
            Accept(numbered, timed);
        }
    }

    private bool IsWithin(double periods, Frame from, Frame to) =>
        clock.Step(from.Clock, to.Clock) <= periods * _periodTicks;

    private void Drop(NumberedFrame numbered) => BytesDiscarded += numbered.Frame.WireBytes;

    private void Accept(NumberedFrame numbered, List<TimedFrame> timed)
    {
        var frame = numbered.Frame;
        var step = _last is null || numbered.Restarted ? 0 : TicksSince(_last, frame);
        (_last, _ticks) = (frame, _ticks + (step ?? 0));
        _recent.Enqueue(frame);
        if (_recent.Count > DuplicateFilter.Window)
        {
            _recent.Dequeue();
        }

        var number = isOnlyCount ? _framesAccepted++ : numbered.Number;
        timed.Add(new(new(frame, number, numbered.Restarted || step is null), _ticks));
    }

    /// <summary>Null if the board was reset.</summary>
    private double? TicksSince(Frame last, Frame frame)
    {
        var (step, silenceS) = (clock.Step(last.Clock, frame.Clock), frame.ArrivalS - last.ArrivalS);
        var toleranceS = RateMonitor.JitterS + (CounterRules.ClockRateTolerance * silenceS);
        var wraps = Math.Max(0, Math.Round(((silenceS * clock.Hz) - step) / clock.Modulus));
        var withWraps = step + (wraps * clock.Modulus);
        if (Math.Abs((withWraps / clock.Hz) - silenceS) <= toleranceS && (withWraps == step
            || clock.Modulus / clock.Hz > CounterRules.MinWrapTimeInTolerances * toleranceS))
        {
            return withWraps;
        }

        var hasFallen = clock.Step(0, frame.Clock) < clock.Step(0, last.Clock);
        var maxStep = hasFallen ? Math.Min(MaxFramesAcrossWrap * _periodTicks, clock.Modulus / 4) : clock.Modulus / 2;
        return step <= maxStep ? step : null;
    }
}
