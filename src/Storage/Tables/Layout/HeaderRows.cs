using System.Text.RegularExpressions;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Times;

namespace PolActors.Storage.Tables.Layout;

/// <summary>The rows that name a table's columns and give their units. Either may be absent.</summary>
internal sealed partial record HeaderRows(HeadRow? Names, HeadRow? Units)
{
    private const int MaxRowsSearched = 8;

    [GeneratedRegex(@"\A([(\[].*[)\]]|[pnuµμmkMG]?(V|A|W|K|Hz|Ohms?|Ω|Pa|g|m|N|rad)(rms|pp)?(/\S+)?|°.?|%|dB\w?"
        + @"|(?i:volts?|amps?|amperes?|deg\S*|counts?|adu|steps?|sequence|kelvin|a\.?u\.?|hh:mm\S*))\z")]
    private static partial Regex Unit { get; }

    [GeneratedRegex(@"\A((?<name>.*?\S)(\s*[(\[](?<unit>[^()\[\]]+)[)\]]|\s+(/|in)\s+(?<unit>\S+))"
        + @"|(?<name>in\s(?<unit>\S+)))\z")]
    private static partial Regex NameWithUnit { get; }

    [GeneratedRegex(@"""[^""]*""|\S+(\s+[(\[][^)\]]{0,100}[)\]])?")]
    private static partial Regex WordWithUnit { get; }

    [GeneratedRegex(@"\s{2,}|\t|,\s*")]
    private static partial Regex WideGap { get; }

    [GeneratedRegex(@": +[+-]?[0-9]")]
    private static partial Regex KeyAndNumber { get; }

    public static bool IsUnit(string text) => Unit.IsMatch(text) || TimeNames.Seconds(text) is not null;

    /// <summary>"Time" for "Time (s)".</summary>
    public static string WithoutUnit(string name) =>
        NameWithUnit.Match(name) is { Success: true } match ? match.Groups["name"].Value : name;

    /// <param name="valueColumns">The columns that hold values.</param>
    public static HeaderRows Find(List<HeadRow> above, char separator, int[] valueColumns, int width)
    {
        if (VendorHeaders.Find(above, separator, width) is { } known)
        {
            return known;
        }

        var labels = above.Where(row => row.Line.Any(char.IsLetterOrDigit)).TakeLast(MaxRowsSearched)
            .Select(row => Resplit(row, separator, width))
            .Where(row =>
                row.Width > valueColumns[^1] || (row.Cells.Count > valueColumns[^1] && HasUnits(row, valueColumns)))
            .Where(row => separator != ' ' || row.Width == width)
            .Where(row => !valueColumns.Any(at => IsSetting(row, at)) && !row[valueColumns[0]].Contains(": "))
            .ToList();

        // A comment names the columns only where no plain line does.
        var plain = labels.FindAll(row => !Comments.Strip(row.Line, separator).IsEmpty);
        labels =
            plain.Exists(row => !HasUnits(row, valueColumns)) && !HasUnits(labels[^1], valueColumns) ? plain : labels;
        return labels is [.., var names, var units] && HasUnits(units, valueColumns)
            ? new HeaderRows(names, units)
            : new HeaderRows(labels.LastOrDefault(), null);
    }

    public ColumnLayout Label(ColumnLayout column, int at)
    {
        var name = Names?[at].Trim() ?? "";
        var unit = Units?[at].Trim('(', ')', '[', ']', ' ') is [_, ..] and not ("-" or "Value") and var own
            ? own
            : NameWithUnit.Match(name).Groups["unit"].Value;
        return column with { Name = name, Unit = column.Unit ?? (unit == "" ? null : unit) };
    }

    // "Gain,1.5" and "# rate: 60" are settings, where Keysight's "x-axis,1,2" and "Trace 1: Gain" name channels.
    private static bool IsSetting(HeadRow row, int at) =>
        (row.Kind(at) == CellKind.Number && !(row[at] is [>= '0' and <= '9'] or "-" || row.Cells.Count > 2))
        || row.Kind(at) == CellKind.Clock || row[at].EndsWith(':') || KeyAndNumber.IsMatch(row[at])
        || row[at].Contains('=');

    private static bool HasUnits(HeadRow row, int[] valueColumns) =>
        valueColumns.Select(at => row[at]).Where(cell => cell is not ("" or "-")).ToList() is [var first, ..] cells
        && IsUnit(first) && (TimeNames.Seconds(first) is not null || 2 * cells.Count(IsUnit) >= cells.Count);

    // Names may stand in a comment, and may have spaces in them even where spaces separate the numbers.
    private static HeadRow Resplit(HeadRow row, char separator, int width)
    {
        var isNumberSign = separator != ' ' && row.Line.StartsWith($"#{separator}", StringComparison.Ordinal);
        var line = row.Width > 0 || isNumberSign ? row.Line : row.Line.TrimStart([.. Comments.Marks, ' ']);
        string[][] splits =
        [
            CellCursor.Split(line, separator),
            [.. WordWithUnit.Matches(line).Select(word => word.Value.Trim('"'))],
            WideGap.Split(line.Trim()),
        ];
        var isSpaced = separator == ' ' || (row.Width == 0 && splits[0].Length == 1);
        var cells = !isSpaced ? splits[0]
            : width == 1 ? [line.Trim().Trim('"')]
            : splits.Skip(1).Append(splits[0]).FirstOrDefault(split => split.Length == width, splits[0]);
        return new HeadRow(row.LineNumber, row.Line, separator, cells);
    }
}
