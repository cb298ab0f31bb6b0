using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>Says from a pass's iterations so far whether it is over, and how it ended.</summary>
internal static class StoppingCriterion
{
    /// <summary>A pass that only serves the next noise estimate may stop this many times sooner.</summary>
    private const double RoughFactor = 10;

    /// <summary>
    /// It also stops after this share of the usual limit: 40 iterations of PCG. What it leaves unsolved of the map is
    /// taken for noise by the next pass, and with 8 a bright sky took twice the passes.
    /// </summary>
    private const double RoughShare = 0.04;

    private const double DivergedResidual = 1e3;
    private const int StallIterations = 250;

    /// <summary>One pass of PCG that stops where a pass that is not the last would.</summary>
    public static SolveOptions RoughPass { get; } = new()
    {
        Passes = 1,
        Tolerance = RoughFactor * new SolveOptions().DefaultTolerance,
        MaxIterations = (int)(RoughShare * new SolveOptions().DefaultIterationLimit),
    };

    /// <returns>Null to go on.</returns>
    public static SolveOutcome? Judge(ReadOnlySpan<IterationRecord> pass, SolveOptions options, bool isLastPass)
    {
        if (!(pass[^1].RelativeResidual < DivergedResidual) || !double.IsFinite(pass[^1].Correction))
        {
            return SolveOutcome.Diverged;
        }

        // PCG's corrections vary from step to step, so one small one proves little.
        var tolerance = options.Tolerance is > 0 and var given ? given : options.DefaultTolerance;
        var isSmall = pass[^1].Correction == 0 || pass is [.., var before, var last]
            && Math.Max(before.Correction, last.Correction) < tolerance * (isLastPass ? 1 : RoughFactor);
        isSmall |= !isLastPass && pass.Length >= RoughShare * options.DefaultIterationLimit;
        var mayStopEarly = options.Tolerance != 0;
        var isAtLimit = pass.Length >= options.IterationLimit;
        return isSmall && (mayStopEarly || isAtLimit) ? SolveOutcome.Converged
            : isAtLimit ? SolveOutcome.IterationLimit
            : mayStopEarly && HasStalled(pass) ? SolveOutcome.Stalled
            : null;
    }

    private static bool HasStalled(ReadOnlySpan<IterationRecord> pass) =>
        pass.Length > StallIterations
        && MinResidual(pass[^StallIterations..]) > 0.99 * MinResidual(pass[..^StallIterations]);

    private static double MinResidual(ReadOnlySpan<IterationRecord> iterations)
    {
        var least = double.PositiveInfinity;
        foreach (var iteration in iterations)
        {
            least = Math.Min(least, iteration.RelativeResidual);
        }

        return least;
    }
}
