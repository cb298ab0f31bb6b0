namespace PolActors.Studies.Running;

/// <summary>One of the paper's results, measured again with the product's own pipeline.</summary>
internal interface IStudy
{
    /// <summary>As it is typed after <c>study</c>.</summary>
    string Name { get; }

    /// <summary>The report's title.</summary>
    string Title { get; }

    Task<StudyResult> RunAsync(StudyContext context);
}

/// <summary>A study's result. The report, the JSON and the terminal output are views of it.</summary>
/// <param name="SetUp">What was simulated, in a sentence or two.</param>
/// <param name="Sections">The figures, each from <see cref="Page.Section"/>.</param>
internal sealed record StudyResult(string SetUp, IReadOnlyList<Claim> Claims, IReadOnlyList<Html> Sections)
{
    public bool Holds => Claims.All(claim => claim.Holds);
}

/// <param name="Statement">What the paper says, in our words.</param>
/// <param name="Measured">The measurement and its limit.</param>
internal sealed record Claim(string Statement, string Measured, bool Holds)
{
    /// <summary>
    /// The limit of statistical checks, in standard errors. A Gaussian exceeds it with probability 7 × 10⁻⁶, so the
    /// 52 comparisons of <c>photon-noise</c>, the most in any study, fail by chance in under one run of a thousand.
    /// </summary>
    public const double MaxSigmas = 4.5;

    /// <summary>The numbers behind <see cref="Measured"/>, for scripts. Names are in snake case, with units.</summary>
    public IReadOnlyList<(string Name, double Value)> Values { get; init; } = [];

    /// <summary>Why we differ from the paper, or what else a reader must know.</summary>
    public string? Explanation { get; init; }

    /// <summary>The paper does not say this: we added it.</summary>
    public bool IsOurs { get; init; }
}
