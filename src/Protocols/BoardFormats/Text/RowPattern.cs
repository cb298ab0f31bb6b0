namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>The lines that make one sample, and the column that each of their values goes to.</summary>
/// <param name="Columns">An index into <paramref name="Names"/> for each value, in the order of printing.</param>
internal sealed record RowPattern(
    IReadOnlyList<LinePattern> Lines, IReadOnlyList<int> Columns, IReadOnlyList<string> Names)
{
    private const int MaxNameLength = 200;

    /// <summary>
    /// Values go to the listed columns by their labels if those are the same names, and otherwise in order. Null if the
    /// numbers differ, or if the order would put a value under another's label.
    /// </summary>
    public static RowPattern? Listed(IReadOnlyList<LinePattern> lines, IReadOnlyList<string> names)
    {
        string[] labels = [.. lines.SelectMany(line => line.Labels())];
        var places = names.Index().ToLookup(name => name.Item, name => name.Index, StringComparer.OrdinalIgnoreCase);
        int[] named = [.. labels.Select(label => places[label].OrderBy(at => names[at] != label).FirstOrDefault(-1))];
        var isByName = !named.Contains(-1) && named.Distinct().Count() == named.Length;
        bool IsMisplaced(int at) =>
            named[at] >= 0 && named[at] != at && labels.Count(label => label == labels[at]) == 1;
        return labels.Length != names.Count ? null
            : isByName ? new(lines, named, names)
            : Enumerable.Range(0, named.Length).Any(IsMisplaced) ? null
            : new(lines, [.. Enumerable.Range(0, named.Length)], names);
    }

    /// <summary>
    /// Names the columns by their labels, by a header among the earlier lines, or CH1, CH2 and so on.
    /// </summary>
    public static RowPattern? Unlisted(IReadOnlyList<LinePattern> lines, IEnumerable<TextLine> earlier)
    {
        string[] labels = [.. lines.SelectMany(line => line.Labels())];
        var header = earlier.Select(line => line.Printed)
            .Where(line => HasPunctuation(line) || !HasPunctuation(lines[0].Example))
            .Select(Headings)
            .LastOrDefault(words => words.Length == labels.Length && AreNames(words) && words.All(IsHeading));
        var names = AreNames(labels) ? labels : header ?? [.. labels.Select((_, at) => $"CH{at + 1}")];
        return labels.Length > LinkFormat.MaxFields ? null : new(lines, [.. Enumerable.Range(0, labels.Length)], names);
    }

    /// <summary>The words of a line that may name the columns.</summary>
    public static string[] Headings(string text) =>
    [
        .. text.TrimStart('#')
            .Split(
                text.AsSpan().ContainsAny(",;\t") ? [',', ';', '\t'] : [' '],
                StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.Trim('"')),
    ];

    /// <summary>How many of the values are labelled with their column's name.</summary>
    public int CountNamed() => Lines.SelectMany(line => line.Labels()).Zip(Columns)
        .Count(value => Names[value.Second].Equals(value.First, StringComparison.OrdinalIgnoreCase));

    private static bool HasPunctuation(string line) => line.AsSpan().ContainsAny(',', ';');

    // "Starting...", "v1.2 ready!" and "len:1184" are banners.
    private static bool IsHeading(string word) =>
        word is [var first, ..] && (char.IsLetter(first) || first == '_') && word[^1] is not ('.' or '!')
        && !word.AsSpan().ContainsAny(':', '=');

    private static bool AreNames(string[] names) => names.Distinct().Count() == names.Length
        && names.All(name => name.Length is > 0 and <= MaxNameLength && !string.IsNullOrWhiteSpace(name)
            && !name.Any(character => char.IsControl(character) || character == '\uFFFD'));
}
