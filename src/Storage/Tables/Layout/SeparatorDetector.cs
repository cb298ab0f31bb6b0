using System.Text.RegularExpressions;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>Detects the separator that best splits a table's lines into well-formed numbers and words.</summary>
internal static partial class SeparatorDetector
{
    private const int MaxLinesScored = 200;

    /// <summary>The first candidate with this fraction of the best score wins. A heuristic.</summary>
    private const double MinRelativeScore = 0.8;

    // The rarer a character is inside a cell, the earlier it comes.
    private const string Candidates = "\t;|, ";

    [GeneratedRegex("""\A[\s",;|]*[+\-\u2212]?[.,]?[0-9]""")]
    private static partial Regex StartsWithNumber { get; }

    [GeneratedRegex(@"\A\s*-0,|,0[0-9]")]
    private static partial Regex OnlyAFraction { get; }

    public static char Of(TableHead head)
    {
        if (head.Lines is [(_, ['s', 'e', 'p', '=', var declared]), ..])
        {
            return declared;
        }

        var numeric = head.Lines.FindAll(line => StartsWithNumber.IsMatch(line.Text));
        var lines = (numeric.Count > 0 && numeric.Count >= head.Lines.Count / 50 ? numeric : head.Lines)
            .TakeLast(MaxLinesScored).ToList();
        var scores = Candidates.ToDictionary(
            separator => separator,
            separator => lines.Sum(line => Score(new HeadRow(line.Number, line.Text, separator), separator)));
        var best = Candidates.First(separator => scores[separator] >= MinRelativeScore * scores.Values.Max());
        return best == ',' && scores[' '] >= scores[','] && HasDecimalCommas(head, lines) ? ' ' : best;
    }

    private static int Score(HeadRow row, char separator) =>
        row.ValueCount == 0 && (!row.HasMalformedCell || row.HasUnparsableCell) ? 0
        : row.Cells.Count < 2 && separator != ' ' ? 0
        : row.HasUnparsableCell ? 1 : 2;

    // Every line is ambiguous: 23,9 is one number or two.
    private static bool HasDecimalCommas(TableHead head, List<(long Number, string Text)> lines)
    {
        var rows = lines.Select(line => new HeadRow(line.Number, line.Text, ','))
            .Where(row => row.ValueCount > 0).ToList();
        if (head.Hints.DecimalMark is not null || rows.Exists(row => row.Line.Contains('.') || row.Line.Contains(", ")))
        {
            return head.Hints.DecimalMark == ',';
        }

        var (_, above) = head.Lines.TakeWhile(line => !StartsWithNumber.IsMatch(line.Text)).LastOrDefault();
        var names = above is null ? 0 : CellCursor.Split(above, ',').Length;
        if (rows.Exists(row => OnlyAFraction.IsMatch(row.Line)) || names == 2)
        {
            return names != 2 || above!.Contains(", ") || rows.Exists(row => row[0] == "-0");
        }

        if (rows.Exists(row => row.Cells.Count < 2))
        {
            return true;
        }

        var steps = rows.Zip(rows.Skip(1), (before, after) => ParseOrNaN(after[0]) - ParseOrNaN(before[0])).ToList();
        if (steps is [> 0, _, _, _, ..] && steps.Distinct().Count() == 1)
        {
            head.Warn(rows[0].LineNumber, $"{rows[0].Line} is read as two numbers. If it is one, add --decimal comma.");
            return false;
        }

        return (names == 1 && !Comments.Strip(above, ',').IsEmpty) ? true : throw InputException.At(
            head.Path,
            rows[0].LineNumber,
            $"{rows[0].Line.Trim()} may be one number or two, and no header tells. "
            + "Add --decimal comma for one, or --separator comma for two.");
    }

    private static double ParseOrNaN(string cell) =>
        PlainNumber.TryParse(cell, '.', out var value) ? value : double.NaN;
}
