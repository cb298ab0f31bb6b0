using PolActors.Reports.Fitting;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Tests.Pages;

public sealed class LayoutTests
{
    [Theory]
    [InlineData(0.01, 0.1, new[] { 0.01, 0.02, 0.05, 0.1 })]
    [InlineData(0.9, 1000, new[] { 1.0, 3, 10, 30, 100, 300, 1000 })]
    public void A_logarithmic_axis_has_round_labels(double min, double max, double[] expected)
    {
        var axis = new DecadeAxis { Minimum = min, Maximum = max };
        axis.Zoom(min, max);

        axis.GetTickValues(out var labels, out _, out _);

        Assert.Equal(expected, labels.Select(label => Math.Round(label, 9)));
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(64, true)]
    public void Only_a_long_table_scrolls_and_it_keeps_every_row(int rows, bool scrolls)
    {
        var table = HtmlTable.Of(Enumerable.Range(0, rows), ("Row", row => $"{row}")).Markup;

        Assert.Equal(scrolls, table.Contains("class=\"long\"", StringComparison.Ordinal));
        Assert.Equal(rows, table.Split("<td>").Length - 1);
    }

    [Fact]
    public void The_first_warnings_stay_in_sight_however_many_follow()
    {
        var verdict = new Verdict(VerdictLevel.Bad, "Fail", "", ["a", "b", "c"]) { MaxShownAtFirst = 1 };

        Assert.Matches("(?s)<li>a</li>.*<details><summary>2 more.*<li>b</li><li>c</li>", verdict.ToHtml().Markup);
    }

    [Fact]
    public void A_fit_with_a_warning_keeps_its_row_among_the_others() => Assert.Matches(
        "(?s)<td>A</td><td>–</td>.*<td>B</td><td>2</td>", FitTable.Of([("A", []), ("B", [("Gain", "2")])]).Markup);
}
