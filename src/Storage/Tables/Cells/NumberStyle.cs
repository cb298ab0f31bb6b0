using System.Collections.Frozen;
using System.Text.RegularExpressions;

namespace PolActors.Storage.Tables.Cells;

/// <summary>A table's number format. The other decimal mark is accepted too, where it is unambiguous.</summary>
/// <param name="GroupsThousands">The table is known to group thousands, so 1,234 beside 0.5 is an integer.</param>
/// <param name="TrustsUnicode">False where the code page is a guess. Then only ASCII can be part of a number.</param>
internal sealed partial record NumberStyle(char DecimalMark, bool GroupsThousands = false, bool TrustsUnicode = true)
{
    private static readonly FrozenSet<string> MissingValues = new[]
    {
        "", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "<na>", "null", "none", "-", "--", "---", "----", "?", "#n/a",
        "#nv", "#div/0!", "#value!", "#num!", "-nan(ind)", "1.#qnan", "-1.#ind", "ovf", "over", "overload", "ol",
    }.ToFrozenSet(StringComparer.OrdinalIgnoreCase);

    public char OtherMark => DecimalMark == '.' ? ',' : '.';

    /// <summary>Whether the cell reads both as a fraction and as thousands, like 1,234.</summary>
    [GeneratedRegex(@"\A[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}\z")]
    public static partial Regex Ambiguous { get; }

    [GeneratedRegex(@"\A[+-]?[1-9][0-9]{0,2}(?<group>[.,'’ \u00A0\u202F\u2009])[0-9]{3}(\k<group>[0-9]{3})*"
        + @"((?!\k<group>)(?<mark>[.,])[0-9]+)?\z")]
    public static partial Regex Grouped { get; }

    [GeneratedRegex(@"(?<=[0-9])[dD](?=[+-][0-9]+\z)")]
    private static partial Regex FortranExponent { get; }

    /// <summary>An empty cell, or a word for a missing value, is NaN.</summary>
    public bool TryParse(ReadOnlySpan<char> cell, out double value)
    {
        value = double.NaN;
        return cell.IsEmpty || PlainNumber.TryParse(cell, DecimalMark, out value)
            || TryParseUnusual(cell.ToString(), out value);
    }

    private bool TryParseUnusual(string cell, out double value)
    {
        cell = TrustsUnicode ? cell.Trim().Replace('\u2212', '-') : cell;
        var isInfinite = cell.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY" or "∞" or "1.#INF";
        value = !isInfinite ? double.NaN : cell[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        if (isInfinite || MissingValues.Contains(cell))
        {
            return true;
        }

        cell = FortranExponent.Replace(cell, "e");
        if (PlainNumber.TryParse(cell, DecimalMark, out value)
            || (!Ambiguous.IsMatch(cell) && PlainNumber.TryParse(cell, OtherMark, out value)))
        {
            return true;
        }

        var parts = Grouped.Match(cell).Groups;
        var (group, mark) = (parts["group"].Value, parts["mark"].Value);
        return parts[0].Success
            && (GroupsThousands || (mark != "" && (TrustsUnicode || char.IsAscii(group[0]))))
            && PlainNumber.TryParse(
                cell.Replace(group, "", StringComparison.Ordinal), mark.FirstOrDefault('.'), out value);
    }
}
