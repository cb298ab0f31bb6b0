using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>LabVIEW's measurement files (.lvm), with no column of times, one, or one for each channel.</summary>
internal static class LabViewLayout
{
    public const string TimeName = "X_Value";
    public const string StepKey = "Delta_X";

    /// <summary>Null if the file is of another kind.</summary>
    public static char? Separator(TableHead head) =>
        head.Lines.Exists(line => line.Text.StartsWith("***End_of_Header***", StringComparison.Ordinal))
        && head.Lines.Find(line => line.Text.StartsWith(TimeName, StringComparison.Ordinal)).Text is { } names
        && names.Length > TimeName.Length
            ? names[TimeName.Length]
            : null;

    public static TableLayout Of(TableHead head, char separator, List<HeadRow> rows)
    {
        var start = rows.FindIndex(row => row[0] == TimeName) + 1;
        var data = rows.Skip(start).TakeWhile(row => row.Kind(0) != CellKind.Text).Where(row => row.Width > 0).ToList();
        if (start == 0 || data.Count == 0)
        {
            throw head.NoNumbers();
        }

        var (above, names) = (rows[..start], rows[start - 1]);
        string Setting(string key, int column) => above.FindLast(row => row[0] == key)?[column] ?? "";
        var plain = new HeaderRows(names, null);
        ColumnLayout Column(int at)
        {
            // A channel's settings stand above its values, and so just after its times.
            var (isTime, isComment) = (names[at] == TimeName, names[at] == "Comment" && at == names.Width - 1);
            var unit = !isTime ? Setting("Y_Unit_Label", at)
                : Setting("X_Dimension", at + 1) is not ("" or "Time") and var other ? other
                : "s";
            var column =
                plain.Label(new("", unit == "" ? null : unit, isComment ? CellKind.Text : CellKind.Number), at);
            var isTimed = Setting("X_Dimension", at) is "" or "Time";
            return column with
            {
                StatedRateHz =
                    isTimed ? StatedTiming.RoundedIfValid(1 / StatedTiming.Number(Setting(StepKey, at))) : null,
            };
        }

        int[] all = [.. Enumerable.Range(0, names.Width)];
        var numbers = Setting("Decimal_Separator", 1) is ['.' or ','] mark && head.Hints.DecimalMark is null
            ? new NumberStyle(mark[0], TrustsUnicode: !head.IsEncodingGuessed)
            : DecimalMarkDetector.Of(head, separator, data, all);
        return new TableLayout(separator, numbers, data[0].LineNumber, Array.ConvertAll(all, Column))
        {
            StartSeconds = StatedTiming.Number(Setting("X0", 1)) ?? 0,
            Segments = new LabViewSegments(head, separator, names.Line, above.FindLast(row => row[0] == StepKey)?.Line),
        };
    }
}

/// <summary>Reads the headers between a LabVIEW file's segments. Those like the first are joined to it.</summary>
/// <param name="names">The first segment's line of names.</param>
/// <param name="steps">Its line of time steps.</param>
internal sealed class LabViewSegments(TableHead head, char separator, string names, string? steps)
{
    private long? _headerStart;
    private bool _isSpecial;
    private bool _hasJoined;

    /// <summary>A segment of another kind has begun, and the table ends before it.</summary>
    public bool HasEnded { get; private set; }

    public bool IsData(ReadOnlySpan<char> line, long number)
    {
        if (_isSpecial || line.StartsWith("***Start_Special***"))
        {
            _isSpecial = !line.StartsWith("***End_Special***");
            return false;
        }

        var cells = new CellCursor(line, separator);
        var first = cells.MoveNext() ? cells.Current : [];
        if (_headerStart is null && !(first is "Channels" or "Notes" or LabViewLayout.TimeName or "Test_Name"
            or "Test_Series" or "Test_Number" or "UUT_Name" or "UUT_M/N" or "UUT_S/N" or "LabVIEW Measurement"))
        {
            return true;
        }

        _headerStart ??= number;
        var expected = first is LabViewLayout.TimeName ? names : first is LabViewLayout.StepKey ? steps : null;
        if (expected is not null && !line.TrimEnd(separator).SequenceEqual(expected.AsSpan().TrimEnd(separator)))
        {
            HasEnded = true;
            head.Warn(_headerStart.Value, "this segment has other channels or another rate, so the table ends here. "
                + $"Read on with --skip-lines {_headerStart - 1}.");
        }
        else if (first is LabViewLayout.TimeName)
        {
            if (!_hasJoined)
            {
                head.Warn(_headerStart.Value, "the file has several segments, which are joined end to end.");
            }

            (_headerStart, _hasJoined) = (null, true);
        }

        return false;
    }
}
