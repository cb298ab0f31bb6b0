using PolActors.Reports.Pages;

namespace PolActors.Reports.Fits;

/// <summary>The fits of several channels side by side, ahead of their plots.</summary>
internal static class FitTable
{
    /// <summary>The first facts are the model's parameters; the rest stand with each channel's plots.</summary>
    private const int MaxFacts = 4;

    public static Html Of(IReadOnlyList<(string Name, IEnumerable<(string Name, string Value)> Facts)> fits)
    {
        (string, Func<int, FormattableString>) Column(string name) =>
            (name, row => $"{fits[row].Facts.FirstOrDefault(fact => fact.Name == name).Value ?? "–"}");

        var columns = fits.SelectMany(fit => fit.Facts).Select(fact => fact.Name).Distinct().Take(MaxFacts);
        return fits.Count < 2 ? Html.Join() : Page.Section(
            "All channels",
            "Each channel's plots follow.",
            HtmlTable.Of(
                Enumerable.Range(0, fits.Count), [("Channel", row => $"{fits[row].Name}"), .. columns.Select(Column)]));
    }
}
