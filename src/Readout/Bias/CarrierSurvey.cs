using static System.FormattableString;

namespace PolActors.Readout.Bias;

/// <summary>What a lock-in finds in a few intervals, spread evenly over a record.</summary>
/// <param name="Problem">Why the stream, or a part of it, cannot be trusted. It is a sentence with advice.</param>
internal sealed record CarrierSurvey(string? Problem)
{
    // Conventions, which keep the survey of a long record quick.
    private const int MaxIntervals = 16, IntervalOutputs = 64;

    /// <summary>A mean of 8σ, which noise reaches in one interval in 10⁹.</summary>
    private const double MaxPhaseErrorRad = 1.0 / 8;

    /// <summary>A phase that is wrong by this much lowers the amplitude by 0.5%.</summary>
    private const double MaxDepartureRad = 0.1;

    /// <summary>False if there is no carrier at all. The figures are then NaN.</summary>
    public bool HasCarrier => !double.IsNaN(AmplitudeV);

    /// <summary>The median, as are the two below.</summary>
    public double AmplitudeV { get; private init; } = double.NaN;

    public double FrequencyHz { get; private init; } = double.NaN;

    /// <summary>How far the carrier leads the bias. NaN where it is its own reference.</summary>
    public double PhaseDeg { get; private init; } = double.NaN;

    /// <param name="length">The board's samples in the record.</param>
    public static CarrierSurvey Of(Demodulator lockIn, long length)
    {
        var inner = lockIn.Count(length) - 2 * (CarrierGaps.MaxSpoiledOutputs + 1);
        if (inner < IntervalOutputs / 2)
        {
            return new("the record is too short to demodulate. Record more, or raise rate_hz.");
        }

        var size = (int)Math.Min(inner, IntervalOutputs);
        var count = (int)Math.Min(MaxIntervals, inner / size);
        var all = Enumerable.Range(0, count)
            .Select(i => CarrierGaps.MaxSpoiledOutputs + 1 + (inner - size) * i / Math.Max(1, count - 1))
            .Select(first => Interval.Read(lockIn, length, first, size)).ToList();
        var found = all.FindAll(interval => interval.HasCarrier);
        return new CarrierSurvey(ProblemOf(lockIn, found, missing: all.Count(each => each.LacksCarrier)))
        {
            AmplitudeV = RobustStatistics.Median(found.Select(each => each.Mean.Sum.Real / each.Mean.Count)),
            FrequencyHz = RobustStatistics.Median(found.Select(each => each.CarrierHz)),
            PhaseDeg = found is [var start, ..] && lockIn.Settings is not { Reference: null, PhaseDeg: null }
                ? double.RadiansToDegrees(Math.IEEERemainder(
                    start.PhaseRad + RobustStatistics.Median(
                        found.Select(each => Math.IEEERemainder(each.PhaseRad - start.PhaseRad, Math.Tau))),
                    Math.Tau))
                : double.NaN,
        };
    }

    /// <summary>What is wrong just before an output, as the end of "the channel is …". Null if nothing is.</summary>
    public static string? FaultBefore(Demodulator lockIn, long length, long endOutput) =>
        endOutput < IntervalOutputs ? null
        : Interval.Read(lockIn, length, endOutput - IntervalOutputs, IntervalOutputs) switch
        {
            { LacksCarrier: true } => "without a carrier",
            { HasCarrier: true, DepartureRad: > 0 and var angle } =>
                Invariant($"{double.RadiansToDegrees(angle):0}° from its lock-in's phase, and reads low"),
            _ => null,
        };

    private static string? ProblemOf(Demodulator lockIn, List<Interval> found, int missing)
    {
        var (settings, (lowHz, highHz)) = (lockIn.Settings, lockIn.Band);
        var band = Invariant($"between {lowHz:G4} and {highHz:G4} Hz");
        var departureDeg = double.RadiansToDegrees(found.Select(each => each.DepartureRad).DefaultIfEmpty().Max());
        return (found.Count, missing) switch
        {
            (0, 0) => "the carrier is clipped, lost or flagged throughout. Check its level and the link.",
            (0, _) when settings.Reference is { } reference =>
                $"no carrier shows. Check that {reference} has a steady bias {band}, and that the channel has it too.",
            (0, _) when settings.PhaseDeg is not null =>
                "no carrier shows at exactly frequency_hz. Check the bias, or leave out phase_deg to track it.",
            (0, _) => $"no carrier shows {band}. Check the bias and frequency_hz.",
            _ when departureDeg > 0 => Invariant(
                $"the carrier is up to {departureDeg:0}° from the lock-in's phase, so the amplitude reads low. ")
                + (settings.PhaseDeg is null
                    ? "Its phase has moved: see the quadrature, and state phase_deg for the part that you need."
                    : "Correct phase_deg, or leave it out."),
            (_, > 0) => "no carrier shows in a part of the record. Check the bias there.",
            _ => null,
        };
    }

    private sealed record Interval(PhasorMean Mean, double CarrierHz, double PhaseRad, bool IsMostlyUnlocked)
    {
        private const int MinOutputs = 16;

        /// <summary>A mean that stands out, or else a signal that swings about zero along one axis.</summary>
        public bool HasCarrier => Mean.Count >= MinOutputs
            && (Mean.PhaseErrorRad < MaxPhaseErrorRad || Mean.PowerAcross < 0.1 * Mean.Power);

        /// <summary>False where the board's own flags leave too little to tell.</summary>
        public bool LacksCarrier => !HasCarrier && (Mean.Count >= MinOutputs || IsMostlyUnlocked);

        /// <summary>From the in-phase axis, in either sense. It is zero unless it matters and is over 5σ.</summary>
        public double DepartureRad => Math.Abs(Math.IEEERemainder(Mean.Sum.Phase, Math.PI)) is var angle
            && angle > Math.Max(MaxDepartureRad, 5 * Mean.PhaseErrorRad) ? angle : 0;

        public static Interval Read(Demodulator lockIn, long length, long firstOutput, int count)
        {
            var outputs = new LockInSample[count];
            lockIn.Read(length, firstOutput, outputs);
            var good = Array.FindAll(outputs, output => output.Flags == 0);
            var mean = good.Aggregate(default(PhasorMean), (sums, output) => sums.With(output.Volts));
            return new Interval(
                mean,
                RobustStatistics.Median(good.Select(output => output.CarrierHz)),
                RobustStatistics.Median(lockIn.PhasesRad(length, firstOutput, outputs)) + mean.Sum.Phase,
                outputs.Count(output => output.Flags == LockInSample.Unlocked) > count / 2);
        }
    }
}
