using System.Globalization;

namespace PolActors.Protocols.BoardFormats;

/// <summary>A line that is all numbers, each with a label (<c>A:1</c> or <c>A=1</c>) or each without.</summary>
/// <param name="Counter">The counter as an integer, since a double would round 64 bits. Null if it is none.</param>
internal sealed record TextLine(List<double> Values, List<string> Labels, ulong? Counter)
{
    private const string Blanks = " \t";

    /// <summary>Null if the line is anything else.</summary>
    public static TextLine? Parse(string text, int? counterColumn = null)
    {
        // Between semicolons, a comma is a decimal mark.
        var rest = text.AsSpan().Trim(Blanks);
        rest = rest.TrimEnd(';').Contains(';') ? rest.ToString().Replace(',', '.') : rest;
        var (values, labels, counter) = (new List<double>(), new List<string>(), (ulong?)null);
        while (!rest.IsEmpty)
        {
            if (rest.IndexOfAny(":=,;\t") is > 0 and var mark && rest[mark] is ':' or '=')
            {
                labels.Add(rest[..mark].TrimEnd(Blanks).ToString());
                rest = rest[(mark + 1)..].TrimStart(Blanks);
            }

            var word = rest.IndexOfAny(",; \t") is >= 0 and var end ? rest[..end] : rest;
            if (ParseNumber(word) is not { } value)
            {
                return null;
            }

            counter = values.Count == counterColumn ? ParseCounter(word) : counter;
            values.Add(value);
            rest = rest[word.Length..].TrimStart(Blanks);
            rest = rest is [',' or ';', ..] ? rest[1..].TrimStart(Blanks) : rest;
        }

        return values.Count > 0 && (labels.Count == 0 || labels.Count == values.Count)
            ? new TextLine(values, labels, counter)
            : null;
    }

    /// <summary>The words of a line that may name the columns.</summary>
    public static string[] Headings(string text) =>
    [
        .. text.TrimStart('#', '\uFEFF')
            .Split(
                text.AsSpan().ContainsAny(",;\t") ? [',', ';', '\t'] : [' '],
                StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.Trim('"')),
    ];

    public bool HasSameShape(TextLine other) =>
        Values.Count == other.Values.Count && Labels.SequenceEqual(other.Labels);

    private static ulong? ParseCounter(ReadOnlySpan<char> word) =>
        Int128.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var whole) ? (ulong)whole : null;

    private static double? ParseNumber(ReadOnlySpan<char> word)
    {
        if (word is [.., (>= '0' and <= '9') or '.'])
        {
            const NumberStyles Plain = NumberStyles.Float & ~NumberStyles.AllowLeadingWhite;
            return double.TryParse(word, Plain, CultureInfo.InvariantCulture, out var value) ? value : null;
        }

        // An Arduino prints "ovf" for a float beyond 2^32.
        return (word is ['+' or '-', .. var unsigned] ? unsigned : word).ToString().ToUpperInvariant() switch
        {
            "NAN" or "OVF" => double.NaN,
            "INF" or "INFINITY" => word[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity,
            _ => null,
        };
    }
}

/// <summary>Names a text board's columns from its first lines: by labels, by a header, or CH1, CH2 and so on.</summary>
internal static class ColumnNameDetector
{
    private const int MaxNameLength = 200;

    /// <summary>Null until the last two lines have the same shape, since one alone may be truncated.</summary>
    public static string[]? Detect(IReadOnlyList<string> lines)
    {
        if (lines is not [.., var before, var last] || TextLine.Parse(last) is not { } shape
            || shape.Values.Count > LinkFormat.MaxFields || TextLine.Parse(before)?.HasSameShape(shape) != true)
        {
            return null;
        }

        if (shape.Labels.Count > 0)
        {
            return AreNames(shape.Labels) ? [.. shape.Labels] : null;
        }

        var header = lines.TakeWhile(line => TextLine.Parse(line)?.HasSameShape(shape) != true)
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
