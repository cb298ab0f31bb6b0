namespace PolActors.Protocols.BoardFormats;

/// <param name="Restarted">The board began again, and so did the numbers.</param>
internal readonly record struct NumberedFrame(byte[] Row, long Sample, bool Restarted);

/// <summary>
/// Gives frames numbers that never wrap, and drops repeats. A counter that jumps is believed only once the next frame
/// does not contradict it, or the line goes quiet.
/// </summary>
internal sealed class FrameNumberer(LinkFormat format, double sampleRateHz)
{
    private const int RepeatWindow = 64;

    private readonly CounterRules _rules = new(format.CounterBits, sampleRateHz);
    private readonly RateMonitor _pace = new(sampleRateHz);
    private readonly Queue<Frame> _recent = [];
    private (Frame Frame, double ArrivalS, double SilenceS)? _doubted;
    private Frame? _last;
    private double _lastArrivalS;
    private long _sample;
    private long _framesSinceBoot;
    private ulong _firstCount;
    private bool _wasUnplugged;

    public long BytesDiscarded { get; private set; }

    public List<NumberedFrame> Number(List<Frame> frames, double arrivalS, LineState state)
    {
        var numbered = new List<NumberedFrame>(frames.Count);

        // Frames that come together were waiting in a buffer, and account for that much of the silence.
        var silenceS = arrivalS - (_doubted?.ArrivalS ?? _lastArrivalS) - ((frames.Count - 1) / sampleRateHz);
        foreach (var frame in frames)
        {
            Settle(frame, numbered);
            if (format.Counter is null || (_last is not null && _rules.Step(_last.Counter, frame.Counter) == 1))
            {
                Accept(frame, arrivalS, silenceS, numbered);
            }
            else
            {
                _doubted = (frame, arrivalS, silenceS);
            }

            silenceS = 0;
        }

        if (state != LineState.Flowing)
        {
            Settle(null, numbered);
        }

        _wasUnplugged |= state == LineState.Ended;
        return numbered;
    }

    private void Settle(Frame? next, List<NumberedFrame> numbered)
    {
        if (_doubted is not var (frame, arrivalS, silenceS))
        {
            return;
        }

        _doubted = null;
        if (IsRepeat(frame, silenceS) || (next is not null && IsContradicted(frame, next)))
        {
            BytesDiscarded += frame.WireBytes;
        }
        else
        {
            Accept(frame, arrivalS, silenceS, numbered);
        }
    }

    private bool IsRepeat(Frame frame, double silenceS)
    {
        var back = _last is null ? ulong.MaxValue : _rules.Step(frame.Counter, _last.Counter);

        // A board that restarts may well send its very first frame again.
        var mayBeFresh = silenceS > RateMonitor.JitterS || (frame.Counter <= 1 && back + 1 == (ulong)_framesSinceBoot);
        return (back == 0 || (!mayBeFresh && back <= format.CounterMask / 8))
            && _recent.Any(earlier => earlier.Row.AsSpan().SequenceEqual(frame.Row));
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
            return format is { Kind: LinkKind.Text, Counter: 0 } && next.Counter > 10
                && $"{next.Counter - 1}".EndsWith($"{frame.Counter}", StringComparison.Ordinal)
                && (frame.Counter > 1 || next.Counter > RepeatWindow);
        }

        var onward = _rules.Step(_last.Counter, next.Counter);
        return onward is > 0 and <= RepeatWindow && onward <= format.CounterMask / 8
            && onward < _rules.Step(_last.Counter, frame.Counter);
    }

    private void Accept(Frame frame, double arrivalS, double silenceS, List<NumberedFrame> numbered)
    {
        var advance = _last is null ? 1
            : format.Counter is null ? AdvanceUncounted(frame, silenceS)
            : _rules.Advance(_last.Counter, frame.Counter, silenceS, _pace.IsRealTime);
        if (advance == 0 && frame.Counter > 0)
        {
            BytesDiscarded += frame.WireBytes;
            return;
        }

        var restarted = advance is null or 0;
        if (_last is null)
        {
            _firstCount = frame.Counter == 1 ? 1u : 0;
        }
        else if (restarted)
        {
            _firstCount = Math.Min(_firstCount, frame.Counter);
            _sample = _rules.IsNearStart(_last.Counter, frame.Counter) ? (long)(frame.Counter - _firstCount) : 0;
            _framesSinceBoot = 0;
            _recent.Clear();
        }
        else
        {
            _sample += advance!.Value;
        }

        _framesSinceBoot += restarted ? 1 : advance!.Value;
        _pace.Advance(advance ?? 1, arrivalS, restarted || silenceS > RateMonitor.JitterS + (1 / sampleRateHz));
        (_last, _lastArrivalS, _wasUnplugged) = (frame, arrivalS, false);
        _recent.Enqueue(frame);
        if (_recent.Count > RepeatWindow)
        {
            _recent.Dequeue();
        }

        numbered.Add(new NumberedFrame(frame.Row, _sample, restarted));
    }

    private long AdvanceUncounted(Frame frame, double silenceS) => Math.Max(
        1 + frame.DamagedBefore, _wasUnplugged && _pace.IsRealTime ? (long)Math.Round(silenceS * sampleRateHz) : 0);
}
