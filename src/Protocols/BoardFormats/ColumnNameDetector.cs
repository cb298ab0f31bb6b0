namespace PolActors.Protocols.BoardFormats;

/// <summary>Names a text board's columns from its first lines: by labels, by a header, or CH1, CH2 and so on.</summary>
internal static class ColumnNameDetector
{
    private const int MaxNameLength = 200;

    /// <summary>Null until the last two lines have the same shape, since one alone may be cut.</summary>
    public static string[]? Guess(IReadOnlyList<string> lines)
    {
        if (lines is not [.., var before, var last] || TextLine.Parse(last) is not { } shape
            || shape.Values.Count > LinkFormat.MaxFields || TextLine.Parse(before)?.IsShapedLike(shape) != true)
        {
            return null;
        }

        if (shape.Labels.Count > 0)
        {
            return AreNames(shape.Labels) ? [.. shape.Labels] : null;
        }

        var header = lines.TakeWhile(line => TextLine.Parse(line)?.IsShapedLike(shape) != true)
            .Where(line => HasPunctuation(line) || !HasPunctuation(last))
            .Select(TextLine.Headings)
            .LastOrDefault(words => words.Length == shape.Values.Count && AreNames(words) && words.All(IsHeading));
        return header ?? [.. Enumerable.Range(1, shape.Values.Count).Select(number => $"CH{number}")];
    }

    private static bool HasPunctuation(string line) => line.AsSpan().ContainsAny(',', ';');

    // "Starting..." and "v1.2 ready!" are banners.
    private static bool IsHeading(string word) =>
        (char.IsLetter(word[0]) || word[0] == '_') && word[^1] is not ('.' or '!' or ':');

    private static bool AreNames(IReadOnlyList<string> names) => names.Distinct().Count() == names.Count
        && names.All(name => name.Length is > 0 and <= MaxNameLength && !string.IsNullOrWhiteSpace(name)
            && !name.Any(character => char.IsControl(character) || character == '\uFFFD'));
}
