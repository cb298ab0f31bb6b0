using System.Text.RegularExpressions;

namespace PolActors.Cli.Tests.Manual;

/// <summary>A Markdown page, named by its path in the repository.</summary>
internal sealed partial class ManualPage(string name)
{
    private static readonly string Docs = Path.Combine(Repository.Root, "docs");

    public static string[] Names { get; } =
    [
        .. Directory.GetFiles(Docs, "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Repository.Root, path).Replace('\\', '/')),
    ];

    public string Text { get; } = File.ReadAllText(Path.Combine(Repository.Root, name));

    /// <summary>Those within the repository, as written.</summary>
    public IEnumerable<string> Links => Link().Matches(Prose).Select(link => link.Groups[1].Value)
        .Where(target => !target.Contains("://", StringComparison.Ordinal));

    /// <summary>The anchors that GitHub gives the headings.</summary>
    public IEnumerable<string> Anchors => Heading().Matches(Prose)
        .Select(heading => Punctuation().Replace(heading.Groups[1].Value.ToLowerInvariant(), "").Replace(' ', '-'));

    private string Prose => Block().Replace(Text, "");

    public IEnumerable<string> Blocks(string language) => Block().Matches(Text)
        .Where(block => block.Groups[1].Value == language).Select(block => block.Groups[2].Value);

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"\]\(([^)\s]+)\)")]
    private static partial Regex Link();

    [GeneratedRegex("^#+ (.*)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w\- ]")]
    private static partial Regex Punctuation();
}
