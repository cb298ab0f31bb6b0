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
