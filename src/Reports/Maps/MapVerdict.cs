using PolActors.Mapping.Results;
using PolActors.Reports.Pages;
using static System.FormattableString;

namespace PolActors.Reports.Maps;

/// <summary>Says whether a map can be used, and what to do if not.</summary>
internal static class MapVerdict
{
    public static Verdict Of(MapResult result)
    {
        static double Severity(NullTest test) => Math.Max(test.Excess, test.WorstPatternSigmas);
        NullTest[] failed = [.. result.NullTests.Where(test => test.Outcome == NullOutcome.Failed)];
        var (standing, headline, advice) = result.Outcome switch
        {
            SolveOutcome.IterationLimit =>
                (VerdictLevel.Bad, "Not converged: out of iterations", "Raise --max-iterations."),
            SolveOutcome.Stalled =>
                (VerdictLevel.Bad, "Not converged: the solve stalled", "Raise --tolerance."),
            SolveOutcome.Diverged =>
                (VerdictLevel.Bad, "Not converged: the solve diverged", "Discard this map."),
            _ when !result.Map.I.Any(double.IsFinite) =>
                (VerdictLevel.Bad, "No pixel was solved", "Each needs three or more polarization angles."),
            _ when failed.Length > 0 => (
                VerdictLevel.Bad,
                $"Null test failed: {string.Join(", ", failed.Select(test => test.Name))}",
                $"Look first for {failed.MaxBy(Severity)!.Suspects}."),
            _ when result.HasFaults => (VerdictLevel.Bad, "Converged, but not to be trusted", ""),
            _ when result.Warnings.Count > 0 => (VerdictLevel.Caution, "Converged, with warnings", ""),
            _ when result.NullTests.Count > 0 => (VerdictLevel.Good, "Converged, and passed its null tests", ""),
            _ => (VerdictLevel.Good, "Converged", ""),
        };
        var progress = result.Iterations switch
        {
            [.., { Correction: 0 }] => "The solve reached the limit of rounding.",
            [.., var last] when double.IsFinite(last.Correction) =>
                Invariant($"The last correction was {last.Correction:G2} of the pixel noise; ")
                + Invariant($"the tolerance is {result.Tolerance:G2}."),
            _ => "",
        };
        return new Verdict(standing, headline, $"{progress} {advice}".Trim(), result.Warnings);
    }
}
