using PolActors.Mapping.Results;

namespace PolActors.Mapping.Solving;

/// <summary>Ends a pass on the rms correction to the map, as Jones et al. do (section 3.3), or on a failure.</summary>
internal static class StoppingCriterion
{
    /// <summary>A convention: a pass that only serves the next noise estimate has this times the tolerance.</summary>
    private const double RoughFactor = 10;

    /// <summary>
    /// It also stops after this fraction of the default limit: 40 iterations of PCG. What it leaves unsolved of the map
    /// is taken for noise by the next pass, and with 8 a bright sky took twice the passes.
    /// </summary>
    private const double RoughFraction = 0.04;

    /// <summary>Conventions: the residual has diverged above this, and stalled if so many iterations gain 1%.</summary>
    private const double DivergedResidual = 1e3, StallRatio = 0.99;
    private const int StallIterations = 250;

    /// <summary>One pass of PCG that stops where a pass that is not the last would.</summary>
    public static SolveOptions RoughPass { get; } = new()
    {
        Passes = 1,
        Tolerance = RoughFactor * new SolveOptions().DefaultTolerance,
        MaxIterations = (int)(RoughFraction * new SolveOptions().DefaultIterationLimit),
    };

    /// <returns>Null to go on.</returns>
    public static SolveOutcome? Evaluate(ReadOnlySpan<IterationRecord> pass, SolveOptions options, bool isLastPass)
    {
        if (!(pass[^1].RelativeResidual < DivergedResidual) || !double.IsFinite(pass[^1].Correction))
        {
            return SolveOutcome.Diverged;
        }

        // PCG's corrections vary from step to step, so one small one proves little.
        var tolerance = options.Tolerance is > 0 and var given ? given : options.DefaultTolerance;
        var isSmall = pass[^1].Correction == 0 || pass is [.., var before, var last]
            && Math.Max(before.Correction, last.Correction) < tolerance * (isLastPass ? 1 : RoughFactor);
        isSmall |= !isLastPass && pass.Length >= RoughFraction * options.DefaultIterationLimit;
        var mayStopEarly = options.Tolerance != 0;
        var isAtLimit = pass.Length >= options.IterationLimit;
        return isSmall && (mayStopEarly || isAtLimit) ? SolveOutcome.Converged
            : isAtLimit ? SolveOutcome.IterationLimit
            : mayStopEarly && HasStalled(pass) ? SolveOutcome.Stalled
            : null;
    }

    private static bool HasStalled(ReadOnlySpan<IterationRecord> pass) =>
        pass.Length > StallIterations
        && MinResidual(pass[^StallIterations..]) > StallRatio * MinResidual(pass[..^StallIterations]);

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
