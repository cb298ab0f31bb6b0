using PolActors.Reports.Pages;

namespace PolActors.Studies.Running;

/// <summary>All that a study found. The report, the JSON and the terminal's lines are views of it.</summary>
/// <param name="SetUp">What was simulated, in a sentence or two.</param>
/// <param name="Sections">The figures, each from <see cref="Page.Section"/>.</param>
internal sealed record StudyResult(string SetUp, IReadOnlyList<Claim> Claims, IReadOnlyList<Html> Sections)
{
    public bool Holds => Claims.All(claim => claim.Holds);
}

/// <param name="Statement">What the paper says, in our words.</param>
/// <param name="Measured">What we found, and the limit that it was held to.</param>
internal sealed record Claim(string Statement, string Measured, bool Holds)
{
    /// <summary>The numbers behind <see cref="Measured"/>, for scripts. Names are in snake case, with units.</summary>
    public IReadOnlyList<(string Name, double Value)> Values { get; init; } = [];

    /// <summary>Why we differ from the paper, or what else a reader must know.</summary>
    public string? Explanation { get; init; }

    /// <summary>The paper does not say this: we added it.</summary>
    public bool IsOurs { get; init; }
}
