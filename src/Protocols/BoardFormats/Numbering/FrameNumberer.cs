using PolActors.Protocols.Framing;

namespace PolActors.Protocols.BoardFormats.Numbering;

/// <param name="Number">Counts frames, lost ones included.</param>
/// <param name="Restarted">The board was reset, and the numbering restarts here.</param>
internal readonly record struct NumberedFrame(Frame Frame, long Number, bool Restarted);

/// <summary>
/// Unwraps the frame counter into frame numbers, and drops duplicates. A frame whose counter jumps is held back, and
/// is accepted once the next frame does not contradict it. A short jump is accepted on an idle line too.
/// </summary>
internal sealed class FrameNumberer(LinkFormat format, double frameRateHz)
{
    /// <summary>A shorter delay may be the host's. A USB adapter alone holds bytes for up to 16 ms.</summary>
    private const double MinLateS = 0.04;

    private readonly int _framesPerPacket = format.FramesPerPacket;
    private readonly CounterRules _rules = new(format.CounterBits, (ulong)format.CounterStep, frameRateHz);
    private readonly RateMonitor _rate = new(frameRateHz);
    private readonly Queue<Frame> _recent = [];
    private (Frame Frame, double SilenceS)? _unconfirmed;
    private Frame? _last;
    private long _number;
    private long _framesSinceBoot;
    private ulong _counterOrigin;
    private bool _wasInterrupted;

    public long BytesDiscarded { get; private set; }

    /// <summary>As many packets as in our own protocol.</summary>
    private ulong DuplicateWindow => (ulong)(DuplicateFilter.Window * _framesPerPacket);

    /// <summary>
    /// A narrow counter repeats its values soon, so an eighth of its range, or a packet, counts as near.
    /// </summary>
    private ulong MaxNearStep =>
        Math.Max(format.CounterMask / 8 / (ulong)format.CounterStep, (ulong)_framesPerPacket - 1);

    /// <summary>
    /// Frames may have been missed whole, so with no counter the host's clock times the present silence.
    /// </summary>
    public void Interrupt() => _wasInterrupted = true;

    /// <inheritdoc cref="RateMonitor.Lost"/>
    public long Lost(long damagedFrames, double seconds) => _rate.Lost(damagedFrames, seconds);

    public List<NumberedFrame> Assign(List<Frame> frames, bool isIdle)
    {
        var numbered = new List<NumberedFrame>(frames.Count);
        for (var next = 0; next < frames.Count;)
        {
            var (arrivalS, end) = (frames[next].ArrivalS, next);
            while (end < frames.Count && frames[end].ArrivalS <= arrivalS)
            {
                end++;
            }

            // Frames that come together were waiting in a buffer, and account for that much of the silence.
            var previousS = (_unconfirmed?.Frame ?? _last)?.ArrivalS ?? 0;
            var silenceS = arrivalS - previousS - ((end - next - 1) / frameRateHz);
            for (; next < end; next++, silenceS = 0)
            {
                Add(frames[next], silenceS, numbered);
            }
        }

        if (isIdle && _unconfirmed is var (held, heldSilenceS) && IsPlausible(held, heldSilenceS))
        {
            ResolveUnconfirmed(null, numbered);
        }

        return numbered;
    }

    private void Add(Frame frame, double silenceS, List<NumberedFrame> numbered)
    {
        ResolveUnconfirmed(frame, numbered);
        if (format.CounterField is null || (_last is not null && _rules.Step(_last.Counter, frame.Counter) == 1))
        {
            Accept(frame, silenceS, numbered);
        }
        else
        {
            _unconfirmed = (frame, silenceS);
        }
    }

    private void ResolveUnconfirmed(Frame? next, List<NumberedFrame> numbered)
    {
        if (_unconfirmed is not var (frame, silenceS))
        {
            return;
        }

        _unconfirmed = null;
        if (IsDuplicate(frame, silenceS) || (next is not null && IsContradicted(frame, next)))
        {
            BytesDiscarded += frame.WireBytes;
        }
        else
        {
            Accept(frame, silenceS, numbered);
        }
    }

    /// <summary>A long jump that the host's clock does not explain needs a second frame to bear it out.</summary>
    private bool IsPlausible(Frame frame, double silenceS) => _last is null || IsDuplicate(frame, silenceS)
        || _rules.Step(_last.Counter, frame.Counter) <= DuplicateWindow + (2 * silenceS * frameRateHz);

    private bool IsDuplicate(Frame frame, double silenceS)
    {
        var stepsBack = _last is null ? ulong.MaxValue : _rules.Step(frame.Counter, _last.Counter);

        // A board that restarts may send a first frame identical to its earlier one.
        var mayBeNew = silenceS > RateMonitor.JitterS
            || (_rules.FrameOf(frame.Counter) <= 1 && stepsBack + 1 == (ulong)_framesSinceBoot
                && (_framesPerPacket == 1 || _framesSinceBoot > _framesPerPacket));
        return (stepsBack == 0 || (!mayBeNew && stepsBack <= MaxNearStep))
            && _recent.Any(earlier => earlier.Rows.AsSpan().SequenceEqual(frame.Rows));
    }

    private bool IsContradicted(Frame frame, Frame next)
    {
        if (_rules.Step(frame.Counter, next.Counter) <= 1)
        {
            return false;
        }

        if (_last is null)
        {
            // The port opened within the counter's digits, so that 1234 was read as 34.
            return format is { Kind: LinkKind.Text, CounterField: 0 } && next.Counter > 10
                && $"{next.Counter - (ulong)format.CounterStep}".EndsWith($"{frame.Counter}", StringComparison.Ordinal)
                && (frame.Counter > 1 || _rules.FrameOf(next.Counter) > DuplicateWindow);
        }

        var stepToNext = _rules.Step(_last.Counter, next.Counter);
        return stepToNext > 0 && stepToNext <= Math.Min(DuplicateWindow, MaxNearStep)
            && stepToNext < _rules.Step(_last.Counter, frame.Counter);
    }

    private void Accept(Frame frame, double silenceS, List<NumberedFrame> numbered)
    {
        var advance = _last is null ? 1
            : format.CounterField is null ? AdvanceWithoutCounter(frame, silenceS)
            : _rules.Advance(_last.Counter, frame.Counter, silenceS, _rate.IsRealTime);
        if (advance == 0 && frame.Counter > 0)
        {
            BytesDiscarded += frame.WireBytes;
            return;
        }

        var (restarted, counted) = (advance is null or 0, _rules.FrameOf(frame.Counter));
        if (_last is null)
        {
            _counterOrigin = counted == 1 ? 1u : 0;
        }
        else if (restarted)
        {
            _counterOrigin = Math.Min(_counterOrigin, counted);
            _number = _rules.IsNearStart(_last.Counter, frame.Counter) ? (long)(counted - _counterOrigin) : 0;
            _framesSinceBoot = 0;
            _recent.Clear();
        }
        else
        {
            _number += advance!.Value;
        }

        _framesSinceBoot += restarted ? 1 : advance!.Value;
        _rate.Advance(advance ?? 1, frame.ArrivalS, restarted || _rules.IsSilence(silenceS));
        (_last, _wasInterrupted) = (frame, false);
        _recent.Enqueue(frame);
        if ((ulong)_recent.Count > DuplicateWindow)
        {
            _recent.Dequeue();
        }

        numbered.Add(new NumberedFrame(frame, _number, restarted));
    }

    private long AdvanceWithoutCounter(Frame frame, double silenceS)
    {
        // The board's own clock shows the losses better than a count of damage does.
        if (format.Clock is not null)
        {
            return 1;
        }

        // A message that took a sample's time, such as "Failed to read", came in its place.
        var lateS = silenceS - (1 / frameRateHz);
        var timed = _rate.IsRealTime && lateS >= MinLateS ? (long)((lateS * frameRateHz) + 0.25) : 0;
        var lost = Math.Clamp(timed, frame.DamagedBefore, frame.DamagedBefore + frame.OtherLinesBefore);
        return 1 + _rate.Lost(lost, _wasInterrupted ? lateS : 0);
    }
}
