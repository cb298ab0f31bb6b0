using PolActors.Protocols.Boards;

namespace PolActors.Protocols.BoardFormats;

/// <summary>
/// Classifies a step of a frame counter as a gap, a wrap or a reset; docs/boards.md tabulates the rules. The thresholds
/// are heuristics: a counter alone cannot always distinguish a reset from a gap across the wrap.
/// </summary>
/// <param name="statedBits">If null, the counter has the fewest whole bytes that hold its value.</param>
internal sealed class CounterRules(int? statedBits, double sampleRateHz)
{
    // How closely the host's clock must match a loss that a stall or a reset would explain too.
    private const double StrictToleranceS = 0.05;
    private const double ClockRateTolerance = 0.01;

    // A silence of random length matches some whole number of wraps with probability 2 · tolerance / wrap time.
    private const double MinWrapTimeInTolerances = 16;

    // A counter of more than 12 bits that steps back has more likely reset than lost half its range.
    private const double MaxNarrowModulus = 1 << 12;

    public ulong Mask(ulong from, ulong to) =>
        ulong.MaxValue >> (64 - (statedBits ?? (8 * (((int)ulong.Log2(from | to) / 8) + 1))));

    public ulong Step(ulong from, ulong to) => (to - from) & Mask(from, to);

    /// <summary>Whether a board that has just restarted could be at this count.</summary>
    public bool IsNearStart(ulong from, ulong to) => to <= Math.Clamp(Mask(from, to) / 128, 1, 1024);

    public bool IsSilence(double intervalS) => intervalS > RateMonitor.JitterS + (1 / sampleRateHz);

    /// <summary>How many frames the board has advanced, or null if it was reset.</summary>
    /// <param name="silenceS">The time between the two frames.</param>
    /// <param name="isRealTime">The board has been keeping to its rate.</param>
    public long? Advance(ulong from, ulong to, double silenceS, bool isRealTime)
    {
        var (step, modulus) = (Step(from, to), Mask(from, to) + 1.0);
        var isSilence = IsSilence(silenceS);
        var mayBeReset = to <= from && IsNearStart(from, to);
        var wraps = isRealTime && isSilence && statedBits is not null
            ? Math.Max(0, Math.Round(((silenceS * sampleRateHz) - step) / modulus))
            : 0;
        var advanceByClock = step + (wraps * modulus);

        // A stall or a reset explains the count with no loss at all, so against those the clock must agree closely.
        var hasOtherCause = step <= 1 || mayBeReset;
        var toleranceS = (hasOtherCause ? StrictToleranceS : RateMonitor.JitterS) + (ClockRateTolerance * silenceS);
        var isClockDecisive = !hasOtherCause || modulus / sampleRateHz > MinWrapTimeInTolerances * toleranceS;
        if (isSilence && isClockDecisive && Math.Abs((advanceByClock / sampleRateHz) - silenceS) <= toleranceS)
        {
            return (long)advanceByClock;
        }

        if (step <= 1)
        {
            return (long)step;
        }

        // A short step across the wrap is a gap. The further from 0 it ends, the less likely a reset is.
        var isShortGap = step <= Math.Clamp(modulus / 16, 3, 1024) + (16.0 * to);
        var isReset = step > SampleSequencer.MaxUnconfirmedGap
            || (mayBeReset && (!isShortGap || (isRealTime && silenceS > RateMonitor.JitterS + (step / sampleRateHz))))
            || (to < from && modulus > MaxNarrowModulus && step > modulus / 2);
        return isReset ? null : (long)step;
    }
}

/// <summary>Whether a board keeps to its stated rate. Only then does a silence measure the lost frames.</summary>
internal sealed class RateMonitor(double sampleRateHz)
{
    /// <summary>The delay allowed to buffers and scheduling. A convention.</summary>
    public const double JitterS = 0.5;

    // The measured rate over the stated one. Wide, since jitter disturbs so short a window.
    private const double MinRateRatio = 0.7, MaxRateRatio = 1.4;

    private double? _windowStartS;
    private long _frames;

    public bool IsRealTime { get; private set; }

    /// <summary>Records a frame whose number is this far past the previous one's.</summary>
    public void Advance(long frames, double arrivalS, bool followsSilence)
    {
        _frames += frames;
        var elapsedS = arrivalS - _windowStartS;
        if (elapsedS is null || followsSilence)
        {
            (_windowStartS, _frames) = (arrivalS, 0);
        }
        else if (elapsedS >= JitterS)
        {
            IsRealTime = _frames / (elapsedS * sampleRateHz) is > MinRateRatio and < MaxRateRatio;
            (_windowStartS, _frames) = (arrivalS, 0);
        }
    }
}
