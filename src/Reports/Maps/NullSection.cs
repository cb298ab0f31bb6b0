using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;
using PolActors.Reports.Sky;
using static System.FormattableString;

namespace PolActors.Reports.Maps;

/// <summary>The null tests of a map's report: a row and a difference map for each.</summary>
internal static class NullSection
{
    private const double MinShownProbability = 1e-12;

    public static Html Of(IReadOnlyList<NullTest> tests, PolarizationConvention convention) => tests.Count == 0
        ? Html.Empty
        : Html.Join([Summary(tests), .. tests.Where(HasPixels).Select(test => Maps(test, convention))]);

    /// <summary>One line, for the terminal.</summary>
    public static string Describe(NullTest test) => $"null test {test.Name}: {Result(test)}" + (
        test.Outcome == NullOutcome.Untested
            ? ""
            : Invariant($", chi-squared {test.ChiSquared:0} against {test.ExpectedChiSquared:0} +/- {test.Scatter:0}")
                + $", probability {Probability(test)}; patterns: {Patterns(test, " sigma")}");

    private static bool HasPixels(NullTest test) => test.Difference.I.Any(double.IsFinite);

    private static string Result(NullTest test) => test.Outcome switch
    {
        NullOutcome.Passed => "passed",
        NullOutcome.Failed => "FAILED",
        _ => "not tested",
    };

    private static string Probability(NullTest test) => test.Probability switch
    {
        < MinShownProbability => Invariant($"under {MinShownProbability:0e0}"),
        < NullTest.MinProbability => Invariant($"{test.Probability:0.0e0}"),
        _ => NumberFormat.Rounded(test.Probability),
    };

    private static string Patterns(NullTest test, string unit) => test.Outcome == NullOutcome.Untested
        ? "–"
        : string.Join(", ", test.Patterns.Select(each => Invariant($"{each.Name} {test.SigmasOf(each):0.0}{unit}")));

    private static Html Summary(IReadOnlyList<NullTest> tests) => Page.Section(
        "Null tests",
        "χ² is that of the difference between the maps of two halves of the data, with all its correlations. "
            + "Realizations of the noise model say what to expect. "
            + "A test fails if noise alone would reach its χ² with a probability under "
            + Invariant($"{NullTest.MinProbability}, or if the difference holds the pattern of a usual fault at ")
            + Invariant($"over {NullTest.MaxPatternSigmas}σ."),
        HtmlTable.Of(
            tests,
            ("Split", test => $"{test.Name}"),
            ("Degrees of freedom", test => $"{NumberFormat.Rounded(test.DegreesOfFreedom)}"),
            ("χ²", test => $"{NumberFormat.Rounded(test.ChiSquared)}"),
            ("Expected",
                test => $"{NumberFormat.Rounded(test.ExpectedChiSquared)} ± {NumberFormat.Rounded(test.Scatter)}"),
            ("Probability", test => $"{Probability(test)}"),
            ("Patterns", test => $"{Patterns(test, "σ")}"),
            ("Result", test => $"{Marked(test)}")));

    private static Html Marked(NullTest test) => test.Outcome == NullOutcome.Failed
        ? Html.Of($"""<b class="bad">{Result(test)}</b>""")
        : Html.Of($"{Result(test)}");

    private static Html Maps(NullTest test, PolarizationConvention convention)
    {
        var map = test.Difference;
        var image = new SkyImage(map.Nside, map.NestedPixels);
        Html Stokes(string name, double[] kelvin, int term, int sign = 1)
        {
            double[] sigmas = [.. kelvin.Select((value, p) => sign * value / Math.Sqrt(map.Covariance[6 * p + term]))];
            return image.Draw(name, sigmas, ColorScale.Diverging($"Δ{name} / white noise", sigmas));
        }

        return Page.Section(
            $"Difference by {test.Name}: {Result(test)}",
            $"Halves: {test.Halves}. In units of each pixel's white noise. Black was not solved in both halves. "
                + "Stripes and gradients from 1/f noise are expected, and χ² allows for them.",
            map.Stokes == StokesSet.I
                ? [Stokes("I", map.I, 0)]
                : [Stokes("I", map.I, 0), Stokes("Q", map.Q, 3), Stokes("U", map.U, 5, convention.SignOfU())]);
    }
}
