namespace PolActors.Reports.Pages;

internal enum VerdictLevel
{
    Good,
    Caution,
    Bad,
}

/// <summary>What a reader needs first. The headline says in words what the colour says.</summary>
internal sealed record Verdict(VerdictLevel Standing, string Headline, string Detail, IReadOnlyList<string> Warnings)
{
    /// <summary>The warnings after so many are folded away.</summary>
    public int MaxShownAtFirst { get; init; } = 4;

    public Html ToHtml() => Html.Of($"""
        <section class="verdict {Standing.ToString().ToLowerInvariant()}">
        <h2>{Headline}</h2><p>{Detail}</p>{ListWarnings()}
        </section>
        """);

    private static Html List(IEnumerable<string> warnings) =>
        Html.Of($"<ul>{Html.Join(warnings.Select(warning => Html.Of($"<li>{warning}</li>")))}</ul>");

    private Html ListWarnings() => Warnings.Count switch
    {
        0 => Html.Join(),
        var count when count <= MaxShownAtFirst => List(Warnings),
        var count => Html.Of($"""
            {List(Warnings.Take(MaxShownAtFirst))}
            <details><summary>{count - MaxShownAtFirst} more</summary>{List(Warnings.Skip(MaxShownAtFirst))}</details>
            """),
    };
}
