namespace PolActors.Reports.Pages;

internal enum Standing
{
    Good,
    Caution,
    Bad,
}

/// <summary>What a reader needs first. The headline says in words what the colour says.</summary>
internal sealed record Verdict(Standing Standing, string Headline, string Detail, IReadOnlyList<string> Warnings)
{
    /// <summary>More warnings than this are folded away.</summary>
    public int MostShownAtFirst { get; init; } = 4;

    public Html ToHtml() => Html.Of($"""
        <section class="verdict {Standing.ToString().ToLowerInvariant()}">
        <h2>{Headline}</h2><p>{Detail}</p>{ListWarnings()}
        </section>
        """);

    private Html ListWarnings()
    {
        var list = Html.Of($"<ul>{Html.Join(Warnings.Select(warning => Html.Of($"<li>{warning}</li>")))}</ul>");
        return Warnings.Count switch
        {
            0 => Html.Join(),
            var count when count <= MostShownAtFirst => list,
            _ => Html.Of($"<details><summary>{Warnings.Count} warnings</summary>{list}</details>"),
        };
    }
}
