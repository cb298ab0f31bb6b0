using PolActors.Protocols.Boards;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Tells a gap from a wrap from a reset. docs/boards.md gives the rules in words.</summary>
/// <param name="statedBits">If null, the counter is taken to be the least whole number of bytes that holds it.</param>
internal sealed class CounterRules(int? statedBits, double sampleRateHz)
{
    public ulong Mask(ulong from, ulong to) =>
        ulong.MaxValue >> (64 - (statedBits ?? (8 * (((int)ulong.Log2(from | to) / 8) + 1))));

    public ulong Step(ulong from, ulong to) => (to - from) & Mask(from, to);

    /// <summary>Whether a board that has just restarted could be at this count.</summary>
    public bool IsNearStart(ulong from, ulong to) => to <= Math.Clamp(Mask(from, to) / 128, 1, 1024);

    /// <summary>How many frames the board has moved on, or null if it began again.</summary>
    /// <param name="silenceS">The time between the two frames.</param>
    /// <param name="isRealTime">The board has been keeping to its rate.</param>
    public long? Advance(ulong from, ulong to, double silenceS, bool isRealTime)
    {
        var (step, period) = (Step(from, to), Mask(from, to) + 1.0);
        var isSilence = silenceS > RateMonitor.JitterS + (1 / sampleRateHz);
        var mayBeReset = to <= from && IsNearStart(from, to);
        var wraps = isRealTime && isSilence && statedBits is not null
            ? Math.Max(0, Math.Round(((silenceS * sampleRateHz) - step) / period))
            : 0;
        var byClock = step + (wraps * period);

        // A stall or a reset explains the count with no loss at all, so against those the clock must agree closely.
        var hasOtherCause = step <= 1 || mayBeReset;
        var toleranceS = (hasOtherCause ? 0.05 : RateMonitor.JitterS) + (0.01 * silenceS);
        var canTell = !hasOtherCause || period / sampleRateHz > 16 * toleranceS;
        if (isSilence && canTell && Math.Abs((byClock / sampleRateHz) - silenceS) <= toleranceS)
        {
            return (long)byClock;
        }

        if (step <= 1)
        {
            return (long)step;
        }

        var isShort = step <= Math.Clamp(period / 16, 3, 1024) + (16.0 * to);
        var isReset = step > SampleSequencer.MaxUnconfirmedGap
            || (mayBeReset && (!isShort || (isRealTime && silenceS > RateMonitor.JitterS + (step / sampleRateHz))))
            || (to < from && period > 4096 && step > period / 2);
        return isReset ? null : (long)step;
    }
}

/// <summary>Whether a board keeps to its stated rate. Only then does a silence count missed frames.</summary>
internal sealed class RateMonitor(double sampleRateHz)
{
    /// <summary>Buffers and scheduling can delay a frame by this much.</summary>
    public const double JitterS = 0.5;

    private double? _sinceS;
    private long _frames;

    public bool IsRealTime { get; private set; }

    /// <summary>Notes a frame that is so many after the last.</summary>
    public void Advance(long frames, double arrivalS, bool followsSilence)
    {
        _frames += frames;
        var elapsedS = arrivalS - _sinceS;
        if (elapsedS is null || followsSilence)
        {
            (_sinceS, _frames) = (arrivalS, 0);
        }
        else if (elapsedS >= JitterS)
        {
            IsRealTime = _frames / (elapsedS * sampleRateHz) is > 0.7 and < 1.4;
            (_sinceS, _frames) = (arrivalS, 0);
        }
    }
}
