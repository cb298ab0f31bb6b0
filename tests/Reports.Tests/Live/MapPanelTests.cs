using System.Text.RegularExpressions;
using PolActors.Mapping.Results;
using PolActors.Reports.Live;
using PolActors.Reports.Maps;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Tests.Live;

public class MapPanelTests
{
    private static readonly MapResult Interim =
        SampleMaps.Result(SampleMaps.Disc(64, 0, 0, 20)) with { IsInterim = true };

    [Theory]
    [InlineData(null, 64)]
    [InlineData(16, 16)]
    [InlineData(256, 64)]
    public void A_map_is_shown_at_the_nside_asked_for_if_it_was_solved_as_finely(int? asked, int shown)
    {
        var markup = MapPanel.Of(Interim, problem: null, isUpdating: false, runSeconds: 4 * 3600, asked).Markup;

        Assert.Contains($"of 4 h, at nside {shown}.", markup, StringComparison.Ordinal);
        Assert.Equal(3, Regex.Count(markup, "<figcaption>"));
    }

    [Fact]
    public void A_map_of_intensity_has_one_picture_and_a_problem_stays_text()
    {
        var ofI = Interim with { Map = Interim.Map with { Stokes = StokesSet.I } };

        var markup = MapPanel.Of(ofI, "<b>full</b>", isUpdating: false, runSeconds: 1, nside: null).Markup;

        Assert.Equal(1, Regex.Count(markup, "<figcaption>"));
        Assert.Contains("failed: &lt;b&gt;full", markup, StringComparison.Ordinal);
    }

    [Fact]
    public void An_interim_map_never_gets_a_good_verdict() =>
        Assert.Equal(
            (VerdictLevel.Good, VerdictLevel.Caution),
            (MapVerdict.Of(Interim with { IsInterim = false }).Level, MapVerdict.Of(Interim).Level));
}
