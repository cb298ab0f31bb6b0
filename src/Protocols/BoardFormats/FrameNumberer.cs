using PolActors.Protocols.Framing;

namespace PolActors.Protocols.BoardFormats;

/// <param name="Restarted">The board was reset, and the numbering restarts here.</param>
internal readonly record struct NumberedFrame(byte[] Row, long Sample, bool Restarted);

/// <summary>
/// Unwraps the frame counter into sample numbers, and drops duplicates. A frame whose counter jumps is held back, and
/// is accepted once the next frame does not contradict it, or the line goes idle.
/// </summary>
internal sealed class FrameNumberer(LinkFormat format, double sampleRateHz)
{
    /// <summary>The same window as in our own protocol.</summary>
    private const int DuplicateWindow = DuplicateFilter.Window;

    private readonly CounterRules _rules = new(format.CounterBits, sampleRateHz);
    private readonly RateMonitor _rate = new(sampleRateHz);
    private readonly Queue<Frame> _recent = [];
    private (Frame Frame, double ArrivalS, double SilenceS)? _unconfirmed;
    private Frame? _last;
    private double _lastArrivalS;
    private long _sample;
    private long _framesSinceBoot;
    private ulong _counterOrigin;
    private bool _wasUnplugged;

    public long BytesDiscarded { get; private set; }

    /// <summary>A narrow counter repeats its values soon, so only an eighth of its range counts as near.</summary>
    private ulong MaxNearStep => format.CounterMask / 8;

    public List<NumberedFrame> Assign(List<Frame> frames, double arrivalS, LineState state)
    {
        var numbered = new List<NumberedFrame>(frames.Count);

        // Frames that come together were waiting in a buffer, and account for that much of the silence.
        var silenceS = arrivalS - (_unconfirmed?.ArrivalS ?? _lastArrivalS) - ((frames.Count - 1) / sampleRateHz);
        foreach (var frame in frames)
        {
            ResolveUnconfirmed(frame, numbered);
            if (format.CounterField is null || (_last is not null && _rules.Step(_last.Counter, frame.Counter) == 1))
            {
                Accept(frame, arrivalS, silenceS, numbered);
            }
            else
            {
                _unconfirmed = (frame, arrivalS, silenceS);
            }

            silenceS = 0;
        }

        if (state != LineState.Active)
        {
            ResolveUnconfirmed(null, numbered);
        }

        _wasUnplugged |= state == LineState.Closed;
        return numbered;
    }

    private void ResolveUnconfirmed(Frame? next, List<NumberedFrame> numbered)
    {
        if (_unconfirmed is not var (frame, arrivalS, silenceS))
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
            Accept(frame, arrivalS, silenceS, numbered);
        }
    }

    private bool IsDuplicate(Frame frame, double silenceS)
    {
        var stepsBack = _last is null ? ulong.MaxValue : _rules.Step(frame.Counter, _last.Counter);

        // A board that restarts may send a first frame identical to its earlier one.
        var mayBeNew =
            silenceS > RateMonitor.JitterS || (frame.Counter <= 1 && stepsBack + 1 == (ulong)_framesSinceBoot);
        return (stepsBack == 0 || (!mayBeNew && stepsBack <= MaxNearStep))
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
            return format is { Kind: LinkKind.Text, CounterField: 0 } && next.Counter > 10
                && $"{next.Counter - 1}".EndsWith($"{frame.Counter}", StringComparison.Ordinal)
                && (frame.Counter > 1 || next.Counter > DuplicateWindow);
        }

        var stepToNext = _rules.Step(_last.Counter, next.Counter);
        return stepToNext is > 0 and <= DuplicateWindow && stepToNext <= MaxNearStep
            && stepToNext < _rules.Step(_last.Counter, frame.Counter);
    }

    private void Accept(Frame frame, double arrivalS, double silenceS, List<NumberedFrame> numbered)
    {
        var advance = _last is null ? 1
            : format.CounterField is null ? AdvanceWithoutCounter(frame, silenceS)
            : _rules.Advance(_last.Counter, frame.Counter, silenceS, _rate.IsRealTime);
        if (advance == 0 && frame.Counter > 0)
        {
            BytesDiscarded += frame.WireBytes;
            return;
        }

        var restarted = advance is null or 0;
        if (_last is null)
        {
            _counterOrigin = frame.Counter == 1 ? 1u : 0;
        }
        else if (restarted)
        {
            _counterOrigin = Math.Min(_counterOrigin, frame.Counter);
            _sample = _rules.IsNearStart(_last.Counter, frame.Counter) ? (long)(frame.Counter - _counterOrigin) : 0;
            _framesSinceBoot = 0;
            _recent.Clear();
        }
        else
        {
            _sample += advance!.Value;
        }

        _framesSinceBoot += restarted ? 1 : advance!.Value;
        _rate.Advance(advance ?? 1, arrivalS, restarted || _rules.IsSilence(silenceS));
        (_last, _lastArrivalS, _wasUnplugged) = (frame, arrivalS, false);
        _recent.Enqueue(frame);
        if (_recent.Count > DuplicateWindow)
        {
            _recent.Dequeue();
        }

        numbered.Add(new NumberedFrame(frame.Row, _sample, restarted));
    }

    private long AdvanceWithoutCounter(Frame frame, double silenceS) => Math.Max(
        1 + frame.DamagedBefore, _wasUnplugged && _rate.IsRealTime ? (long)Math.Round(silenceS * sampleRateHz) : 0);
}
