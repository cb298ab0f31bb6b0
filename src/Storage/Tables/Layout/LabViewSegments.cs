using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>
/// Follows the headers between the segments of a LabVIEW file. Segments like the first are joined to it.
/// </summary>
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
