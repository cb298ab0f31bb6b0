using System.Globalization;

namespace PolActors.Protocols.BoardFormats;

/// <summary>A line that is all numbers, each with a label (<c>A:1</c> or <c>A=1</c>) or each without.</summary>
/// <param name="Counter">The counter's column, exactly: a double would round a 64-bit one. Null if not whole.</param>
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
            if (Number(word) is not { } value)
            {
                return null;
            }

            counter = values.Count == counterColumn ? Whole(word) : counter;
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

    public bool IsShapedLike(TextLine other) =>
        Values.Count == other.Values.Count && Labels.SequenceEqual(other.Labels);

    private static ulong? Whole(ReadOnlySpan<char> word) =>
        Int128.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var whole) ? (ulong)whole : null;

    private static double? Number(ReadOnlySpan<char> word)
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
