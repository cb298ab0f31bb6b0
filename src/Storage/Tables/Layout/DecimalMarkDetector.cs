using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>Detects a table's decimal mark from its unambiguous cells.</summary>
internal static class DecimalMarkDetector
{
    public static NumberStyle Of(TableHead head, char separator, List<HeadRow> data, int[] columns)
    {
        var trustsUnicode = !head.IsEncodingGuessed;
        if (head.Hints.DecimalMark is { } given)
        {
            return new NumberStyle(given, GroupsThousands: true, trustsUnicode);
        }

        var (points, commas, isGrouped) = (0, 0, false);
        (HeadRow Row, int Column)? ambiguous = null;
        foreach (var (row, column) in data.SelectMany(_ => columns, (row, column) => (row, column)))
        {
            var cell = WithoutSuffix(row[column]);
            if (NumberStyle.Ambiguous.IsMatch(cell))
            {
                ambiguous ??= (row, column);
            }
            else if (CellKinds.Of(cell) == CellKind.Number
                && cell.AsSpan().LastIndexOfAny('.', ',') is >= 0 and var at)
            {
                (points, commas) = cell[at] == '.' ? (points + 1, commas) : (points, commas + 1);
                isGrouped |= NumberStyle.Grouped.IsMatch(cell);
            }
        }

        var mark = points + commas == 0 && ambiguous is var (first, index)
            ? ResolveAmbiguous(head, separator, data, first, index)
            : commas > points ? ',' : '.';
        return new NumberStyle(mark, isGrouped, trustsUnicode);
    }

    private static string WithoutSuffix(string cell) => cell[..^(ColumnDetector.SuffixOf(cell)?.Length ?? 0)];

    // Every mark has three digits after it. A writer of three decimals would have given them to the whole column.
    private static char ResolveAmbiguous(TableHead head, char separator, List<HeadRow> data, HeadRow first, int column)
    {
        var cell = WithoutSuffix(first[column]);
        var mark = cell[^4];
        if (mark == '.' && separator != ';')
        {
            return mark;
        }

        if (data.Exists(row => WithoutSuffix(row[column]).TrimStart('-') is [_, ..] digits
            && digits.All(char.IsAsciiDigit)))
        {
            throw InputException.At(
                head.Path,
                first.LineNumber,
                $"in {cell} the mark may be decimal or may group thousands. Add --decimal comma or --decimal point.");
        }

        if (mark == ',' && separator != ';')
        {
            head.Warn(
                first.LineNumber, $"{cell} is read with a decimal comma. If it groups thousands, add --decimal point.");
        }

        return mark;
    }
}
