using PolActors.Protocols.Boards;

namespace PolActors.Protocols.BoardFormats.Numbering;

/// <summary>
/// Classifies a step of a frame counter as a gap, a wrap or a reset; docs/boards.md tabulates the rules. The thresholds
/// are heuristics: a counter alone cannot always distinguish a reset from a gap across the wrap.
/// </summary>
/// <param name="statedBits">If null, the counter has the fewest whole bytes that hold its value.</param>
/// <param name="countsPerFrame">What the counter adds in each frame.</param>
internal sealed class CounterRules(int? statedBits, ulong countsPerFrame, double frameRateHz)
{
    /// <summary>A board's clock and the host's agree to this: twice a ceramic resonator's 0.5%.</summary>
    public const double ClockRateTolerance = 0.01;

    /// <summary>
    /// A silence of random length matches some number of wraps with probability 2 · tolerance / wrap time.
    /// </summary>
    public const double MinWrapTimeInTolerances = 16;

    // How closely the host's clock must match a loss that a stall or a reset would explain too.
    private const double StrictToleranceS = 0.05;

    // A counter of more than 12 bits that steps back has more likely reset than lost half its range.
    private const double MaxNarrowModulus = 1 << 12;

    /// <summary>The frames from one count to another, to the nearest; 0 only if the counts are equal.</summary>
    public ulong Step(ulong from, ulong to) => Counts(from, to) is > 0 and var counts
        ? Math.Max(1, FrameOf(counts) + (2 * (counts % countsPerFrame) / countsPerFrame))
        : 0;

    /// <summary>The frame that has this count, on a board that counts from 0.</summary>
    public ulong FrameOf(ulong count) => count / countsPerFrame;

    /// <summary>Whether a board that has just restarted could be at this count.</summary>
    public bool IsNearStart(ulong from, ulong to) => FrameOf(to) <= Math.Clamp(FrameOf(Mask(from, to)) / 128, 1, 1024);

    public bool IsSilence(double intervalS) => intervalS > RateMonitor.JitterS + (1 / frameRateHz);

    /// <summary>How many frames the board has advanced, or null if it was reset.</summary>
    /// <param name="silenceS">The time between the two frames.</param>
    /// <param name="isRealTime">The board has been keeping to its rate.</param>
    public long? Advance(ulong from, ulong to, double silenceS, bool isRealTime)
    {
        var (step, modulus) = (Step(from, to), (Mask(from, to) + 1.0) / countsPerFrame);
        var isSilence = IsSilence(silenceS);
        var mayBeReset = to <= from && IsNearStart(from, to);
        var wraps = isRealTime && isSilence && statedBits is not null
            ? Math.Max(0, Math.Round(((silenceS * frameRateHz) - step) / modulus))
            : 0;
        var advanceByClock =
            wraps > 0 ? Math.Round(((double)Counts(from, to) / countsPerFrame) + (wraps * modulus)) : step;

        // A stall or a reset explains the count with no loss at all, so against those the clock must agree closely.
        var hasOtherCause = step <= 1 || mayBeReset;
        var toleranceS = (hasOtherCause ? StrictToleranceS : RateMonitor.JitterS) + (ClockRateTolerance * silenceS);
        var isClockDecisive = !hasOtherCause || modulus / frameRateHz > MinWrapTimeInTolerances * toleranceS;
        if (isSilence && isClockDecisive && Math.Abs((advanceByClock / frameRateHz) - silenceS) <= toleranceS)
        {
            return (long)advanceByClock;
        }

        if (step <= 1)
        {
            return (long)step;
        }

        // A short step across the wrap is a gap. The further from 0 it ends, the less likely a reset is.
        var isShortGap = step <= Math.Clamp(modulus / 16, 3, 1024) + (16.0 * FrameOf(to));
        var isReset = step > SampleSequencer.MaxUnconfirmedGap
            || (mayBeReset && (!isShortGap || (isRealTime && silenceS > RateMonitor.JitterS + (step / frameRateHz))))
            || (to < from && modulus > MaxNarrowModulus && step > modulus / 2);
        return isReset ? null : (long)step;
    }

    private ulong Mask(ulong from, ulong to) =>
        ulong.MaxValue >> (64 - (statedBits ?? (8 * (((int)ulong.Log2(from | to) / 8) + 1))));

    private ulong Counts(ulong from, ulong to) => (to - from) & Mask(from, to);
}
