using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>
/// Detects where a table's data begin, and the names, units and rate in its header. The rules are heuristics for the
/// files that docs/input-files.md lists.
/// </summary>
internal static class LayoutDetector
{
    public const int MaxColumns = 16_384;
    private const int MaxSettingsRows = 30;

    public static TableLayout Of(TableHead head)
    {
        var separator = head.Hints.Separator ?? LabViewLayout.Separator(head) ?? SeparatorDetector.Of(head);
        var rows = head.Split(separator);
        if (rows.Find(row => row.Width > MaxColumns) is { } wide)
        {
            throw InputException.At(
                head.Path, wide.LineNumber,
                $"a table may have {MaxColumns} columns at most. Save it with a row a sample.");
        }

        return LabViewLayout.Separator(head) is null
            ? Plain(head, separator, rows) : LabViewLayout.Of(head, separator, rows);
    }

    private static TableLayout Plain(TableHead head, char separator, List<HeadRow> rows)
    {
        var settings = SettingsColumns(rows);
        var body = Body(rows);
        var width = body.Count > 0 ? body.Select(row => row.Width).Order().ElementAt(body.Count / 2) : 0;
        int[] valueColumns =
            [.. Enumerable.Range(0, width).Except(settings).Where(at => ColumnDetector.Of(body, at).Kind.IsValue())];
        var start = valueColumns.Length > 0 ? FindFirstDataRow(rows, valueColumns) : -1;
        if (start < 0)
        {
            throw head.NoNumbers();
        }

        var (above, data) =
            (rows[..start], rows[start..].FindAll(row => valueColumns.Any(at => row.Kind(at) > CellKind.Text)));
        if (above.Find(row => row.Width > 0 && row.Kind(0) == CellKind.Number
            && row.ValueCount == row.Width) is { } skipped)
        {
            head.Warn(skipped.LineNumber, "these numbers are taken for part of the header.");
        }

        var header = HeaderRows.Find(above, separator, valueColumns, width);
        CheckForDecimalCommas(head, separator, header, above, data, valueColumns);
        var stated = StatedTiming.Of(settings.Count > 0 ? rows.Take(MaxSettingsRows) : above, header);
        string? Setting(string key, int at) => rows.Find(row => row[at - 4] == key)?[at - 3];
        ColumnLayout Titled(ColumnLayout column, int at) => column.Name != "" || !settings.Contains(at - 2) ? column
            : settings.Contains(at - 1)
                ? column with { Name = "Time", Unit = Setting("Horizontal Units", at + 1) ?? "s" }
            : column with { Name = Setting("Source", at) ?? "" };
        ColumnLayout[] columns =
        [
            .. Enumerable.Range(0, Math.Max(width, header.Names?.Width ?? 0)).Select(at => settings.Contains(at)
                ? new ColumnLayout("", null, CellKind.Text)
                : Titled(header.Label(ColumnDetector.Of(data, at), at), at) with { StatedRateHz = stated.RateHz }),
        ];
        return new TableLayout(
            separator, DecimalMarkDetector.Of(head, separator, data, valueColumns), rows[start].LineNumber, columns)
        {
            CountsSamples = stated.RateHz is not null && header.Units?[0] == "Sequence",
            StartSeconds = stated.StartSeconds,
        };
    }

    // The later half of the numeric rows, clear of any header. Rows that begin with text are left out, unless they are
    // over nine tenths of them.
    private static List<HeadRow> Body(List<HeadRow> rows)
    {
        var numeric = rows.FindAll(row => row.ValueCount > 0 || row.HasMalformedCell);
        var leading = numeric.FindAll(row => row.Kind(0) != CellKind.Text);
        var chosen = leading.Count > 1 && leading.Count >= numeric.Count / 10 ? leading : numeric;
        return chosen[(chosen.Count / 2)..];
    }

    // Tektronix and Siglent put their settings in three columns beside the first samples.
    private static HashSet<int> SettingsColumns(List<HeadRow> rows) =>
        rows is [var top, ..] && top[0] == "Record Length" && (top.Width > 4 || rows[^1].Kind(0) == CellKind.Empty)
            ? [.. top.Cells.Index().Where(cell => cell.Item == top[0])
                .SelectMany(cell => Enumerable.Range(cell.Index, 3))]
            : [];

    private static int FindFirstDataRow(List<HeadRow> rows, int[] valueColumns)
    {
        // Where the data leave the first column empty, it holds the names of settings.
        var hasMargin = rows[^1].Kind(0) == CellKind.Empty && valueColumns[0] == 1;
        bool IsData(HeadRow row) => !(hasMargin && row.Kind(0) == CellKind.Text)
            && row.Cells.Count > valueColumns[Math.Min(1, valueColumns.Length - 1)]
            && valueColumns.Select(row.Kind).FirstOrDefault(kind => kind != CellKind.Empty) > CellKind.Text
            && valueColumns.Any(at => row[at].Any(char.IsAsciiDigit)
                || row[at].Equals("nan", StringComparison.OrdinalIgnoreCase))
            && (valueColumns.Any(at => row.Kind(at).IsValue() || CellKinds.DecoratedNumber.IsMatch(row[at]))
                || valueColumns.All(at => ColumnDetector.SuffixOf(row[at]) is not null));
        bool IsNames(HeadRow row) => valueColumns.All(at => row.Kind(at) == CellKind.Text);

        // Settings may look like data, until the row of names comes.
        var first = rows.FindIndex(IsData);
        var names = rows.FindIndex(IsNames);

        // A damaged first row must be reported, and not taken for names.
        while (names >= 0 && first > names + 1 && valueColumns.Length > 1 && rows[first - 1] is var damaged
            && damaged[valueColumns[0]].Any(char.IsDigit) && damaged.Width == rows[first].Width
            && valueColumns.Skip(1).All(at => damaged.Kind(at) == CellKind.Number))
        {
            first--;
        }

        var followsSettings = names > first && names - first <= MaxSettingsRows && valueColumns.Length > 1;
        var next = followsSettings ? rows.FindIndex(names, IsData) : -1;
        return next >= 0 && rows.Count - next > names - first ? next : first;
    }

    private static void CheckForDecimalCommas(
        TableHead head, char separator, HeaderRows header, List<HeadRow> above, List<HeadRow> data, int[] valueColumns)
    {
        if (separator == ',' && head.Hints.DecimalMark != '.' && header.Names is null
            && above.FindLast(row => row.Width > 0) is { Width: > 1, ValueCount: 0 } names
                && names.Width < data[0].Width
            && valueColumns.Skip(1).Any(at => data.TrueForAll(row => !$"{row[at - 1]}{row[at]}".Contains('.'))))
        {
            throw InputException.At(
                head.Path,
                data[0].LineNumber,
                $"this row has {data[0].Width} cells under {names.Width} names, so some commas may be decimal. "
                + "If they are, save the table with semicolons; if not, add --decimal point.");
        }
    }
}
