using PolActors.Readout;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>Finds where a table's numbers begin, and what the lines above say of them.</summary>
internal static class LayoutDetector
{
    public const int MaxColumns = 16_384;
    private const int MaxSettings = 30;

    public static TableLayout Of(TableHead head)
    {
        var separator = head.Hints.Separator ?? LabViewLayout.Separator(head) ?? SeparatorDetector.Of(head);
        var rows = head.Split(separator);
        if (rows.Find(row => row.Width > MaxColumns) is { } wide)
        {
            throw InputException.At(
                head.Path, wide.Number, $"a table may have {MaxColumns} columns at most. Save it with a row a sample.");
        }

        return LabViewLayout.Separator(head) is null
            ? Plain(head, separator, rows) : LabViewLayout.Of(head, separator, rows);
    }

    private static TableLayout Plain(TableHead head, char separator, List<HeadRow> rows)
    {
        var notes = SideNotes(rows);
        var body = Body(rows);
        var width = body.Count > 0 ? body.Select(row => row.Width).Order().ElementAt(body.Count / 2) : 0;
        int[] filled =
            [.. Enumerable.Range(0, width).Except(notes).Where(at => ColumnDetector.Of(body, at).Kind.IsValue())];
        var start = filled.Length > 0 ? Start(rows, filled) : -1;
        if (start < 0)
        {
            throw head.NoNumbers();
        }

        var (above, data) =
            (rows[..start], rows[start..].FindAll(row => filled.Any(at => row.Kind(at) > CellKind.Text)));
        if (above.Find(row => row.Width > 0 && row.Kind(0) == CellKind.Number
            && row.ValueCount == row.Width) is { } lost)
        {
            head.Warn(lost.Number, "these numbers are taken for part of the header.");
        }

        var header = HeaderRows.Find(above, separator, filled, width);
        RefuseSplitFractions(head, separator, header, above, data, filled);
        var stated = StatedTiming.Of(notes.Count > 0 ? rows.Take(MaxSettings) : above, header);
        string? Note(string key, int at) => rows.Find(row => row[at - 4] == key)?[at - 3];
        ColumnLayout Titled(ColumnLayout column, int at) => column.Name != "" || !notes.Contains(at - 2) ? column
            : notes.Contains(at - 1) ? column with { Name = "Time", Unit = Note("Horizontal Units", at + 1) ?? "s" }
            : column with { Name = Note("Source", at) ?? "" };
        ColumnLayout[] columns =
        [
            .. Enumerable.Range(0, Math.Max(width, header.Names?.Width ?? 0)).Select(at => notes.Contains(at)
                ? new ColumnLayout("", null, CellKind.Text)
                : Titled(header.Label(ColumnDetector.Of(data, at), at), at) with { StatedRateHz = stated.RateHz }),
        ];
        return new TableLayout(
            separator, DecimalMarkDetector.Of(head, separator, data, filled), rows[start].Number, columns)
        {
            CountsSamples = stated.RateHz is not null && header.Units?[0] == "Sequence",
            StartSeconds = stated.StartSeconds,
        };
    }

    // The later rows of the commonest form, which are clear of any header.
    private static List<HeadRow> Body(List<HeadRow> rows)
    {
        var numeric = rows.FindAll(row => row.ValueCount > 0 || row.IsGarbled);
        var leading = numeric.FindAll(row => row.Kind(0) != CellKind.Text);
        var chosen = leading.Count > 1 && leading.Count >= numeric.Count / 10 ? leading : numeric;
        return chosen[(chosen.Count / 2)..];
    }

    // Tektronix and Siglent put their settings in three columns beside the first samples.
    private static HashSet<int> SideNotes(List<HeadRow> rows) =>
        rows is [var top, ..] && top[0] == "Record Length" && (top.Width > 4 || rows[^1].Kind(0) == CellKind.Empty)
            ? [.. top.Cells.Index().Where(cell => cell.Item == top[0])
                .SelectMany(cell => Enumerable.Range(cell.Index, 3))]
            : [];

    private static int Start(List<HeadRow> rows, int[] filled)
    {
        // Where the data leave the first column empty, it holds the names of settings.
        var hasMargin = rows[^1].Kind(0) == CellKind.Empty && filled[0] == 1;
        bool IsData(HeadRow row) => !(hasMargin && row.Kind(0) == CellKind.Text)
            && row.Cells.Count > filled[Math.Min(1, filled.Length - 1)]
            && filled.Select(row.Kind).FirstOrDefault(kind => kind != CellKind.Empty) > CellKind.Text
            && filled.Any(at => row[at].Any(char.IsAsciiDigit)
                || row[at].Equals("nan", StringComparison.OrdinalIgnoreCase))
            && (filled.Any(at => row.Kind(at).IsValue() || CellKinds.Adorned.IsMatch(row[at]))
                || filled.All(at => ColumnDetector.SuffixOf(row[at]) is not null));
        bool IsNames(HeadRow row) => filled.All(at => row.Kind(at) == CellKind.Text);

        // Settings may look like data, until the row of names comes.
        var first = rows.FindIndex(IsData);
        var names = rows.FindIndex(IsNames);

        // A spoilt first row must be reported, and not taken for names.
        while (names >= 0 && first > names + 1 && filled.Length > 1 && rows[first - 1] is var spoilt
            && spoilt[filled[0]].Any(char.IsDigit) && spoilt.Width == rows[first].Width
            && filled.Skip(1).All(at => spoilt.Kind(at) == CellKind.Number))
        {
            first--;
        }

        var next =
            names > first && names - first <= MaxSettings && filled.Length > 1 ? rows.FindIndex(names, IsData) : -1;
        return next >= 0 && rows.Count - next > names - first ? next : first;
    }

    private static void RefuseSplitFractions(
        TableHead head, char separator, HeaderRows header, List<HeadRow> above, List<HeadRow> data, int[] filled)
    {
        if (separator == ',' && head.Hints.DecimalMark != '.' && header.Names is null
            && above.FindLast(row => row.Width > 0) is { Width: > 1, ValueCount: 0 } names
                && names.Width < data[0].Width
            && filled.Skip(1).Any(at => data.TrueForAll(row => !$"{row[at - 1]}{row[at]}".Contains('.'))))
        {
            throw InputException.At(
                head.Path,
                data[0].Number,
                $"this row has {data[0].Width} cells under {names.Width} names, so some commas may be decimal. "
                + "If they are, save the table with semicolons; if not, add --decimal point.");
        }
    }
}
