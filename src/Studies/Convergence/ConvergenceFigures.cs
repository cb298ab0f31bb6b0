using PolActors.Studies.Surveys;

namespace PolActors.Studies.Convergence;

internal static class ConvergenceFigures
{
    public static IEnumerable<Html> Of(SolverHistory jacobi, SolverHistory pcg, double[] multipoles)
    {
        Html Corrections(string stokes, Func<FieldMap, double[]> part) => Histograms.Draw(
            stokes, $"Correction to {stokes}", jacobi.Steps.Select(step => (NameOf(step), part(step.Correction))));
        Html Changes(SolverHistory history, string spectrum, Func<BandPowers, double[]> part) => LinePlot.Draw(
            $"{spectrum}, {history.Name}",
            new PlotAxis("Multipole ℓ", IsLogarithmic: true),
            new PlotAxis("Fractional change in an iteration", IsLogarithmic: true),
            [.. history.Steps.Select(step => new Curve(NameOf(step), multipoles, part(step.Change)))]);

        yield return Page.Section(
            "Jacobi's corrections",
            "The paper's histograms of what one iteration adds to each pixel.",
            Corrections("I", map => map.I),
            Corrections("Q", map => map.Q));
        yield return Page.Section(
            "Scale by scale",
            "The paper's figure of the change in the cut sky's pseudo-spectra, with PCG beside it. A curve of PCG is "
                + "missing once only rounding is left to correct.",
            Changes(jacobi, "TT", all => all.TT),
            Changes(pcg, "TT", all => all.TT),
            Changes(jacobi, "EE", all => all.EE),
            Changes(pcg, "EE", all => all.EE),
            Changes(jacobi, "BB", all => all.BB),
            Changes(pcg, "BB", all => all.BB));
        yield return Page.Section(
            "Solvers side by side",
            "The solution is PCG's last map. Small corrections do not prove that Jacobi is near it: the modes that the "
                + "scan measures worst barely move.",
            Distances(jacobi, pcg),
            JacobiExample.Plot());
    }

    private static string NameOf(IterationChange step) => $"iteration {step.Iteration}";

    private static Html Distances(SolverHistory jacobi, SolverHistory pcg)
    {
        Curve Line(SolverHistory history, string stokes, Func<FieldMap, double[]> part) => new(
            $"{history.Name}, {stokes}",
            [.. Enumerable.Range(1, history.Maps.Count).Select(iteration => (double)iteration)],
            history.DistancesFrom(pcg.Maps[^1], part));

        return LinePlot.Draw(
            "The maps",
            new PlotAxis("Iteration") { Min = 0, MinStep = 1 },
            new PlotAxis("rms distance from the solution (µK)", IsLogarithmic: true),
            [
                .. new[] { jacobi, pcg }.SelectMany(history =>
                    new[] { Line(history, "I", map => map.I), Line(history, "Q and U", map => map.Polarization) }),
            ]);
    }
}
