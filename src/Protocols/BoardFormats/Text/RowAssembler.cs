using System.Runtime.InteropServices;

namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>
/// Gathers lines into samples. A sample needs every line of the pattern, in order, so a missing line loses the sample
/// and never shifts a column.
/// </summary>
/// <param name="extraFields">Fields that follow the columns. Each is NaN unless a message has just given it.</param>
internal sealed class RowAssembler(RowPattern row, LinkFormat format, string[] extraFields)
{
    private readonly double[] _values = [.. Enumerable.Repeat(double.NaN, row.Columns.Count + extraFields.Length)];
    private readonly int[] _firstValues =
        [.. row.Lines.Select((_, at) => row.Lines.Take(at).Sum(line => line.Values.Length))];
    private ulong _counter;
    private int _lastKind = -1;
    private int _linesTaken;
    private int _bytesTaken;
    private long _abandoned;
    private long _linesLost;
    private long _linesLostAtStart;

    public long BytesDiscarded { get; private set; }

    public long DamagedFrames => Math.Max(_abandoned, _linesLost / row.Lines.Count);

    /// <summary>Which of the pattern's lines this is, or −1.</summary>
    public int KindOf(TextLine line)
    {
        for (var tried = 1; tried <= row.Lines.Count; tried++)
        {
            if (row.Lines[(_lastKind + tried) % row.Lines.Count].Matches(line))
            {
                return (_lastKind + tried) % row.Lines.Count;
            }
        }

        return -1;
    }

    /// <summary>Returns the sample that the line completes, if any.</summary>
    public Frame? Add(TextLine line, int kind, int wireBytes)
    {
        // As many damaged lines as a sample has may hide the end of one sample and the start of the next.
        if (kind <= _lastKind || (_linesTaken > 0 && _linesLost - _linesLostAtStart >= row.Lines.Count))
        {
            Abandon();
        }

        _linesLostAtStart = _linesTaken == 0 ? _linesLost : _linesLostAtStart;
        (_lastKind, _linesTaken, _bytesTaken) = (kind, _linesTaken + 1, _bytesTaken + wireBytes);
        var isRead = TryRead(line, kind);
        if (isRead && kind < row.Lines.Count - 1)
        {
            return null;
        }

        if (!isRead || _linesTaken < row.Lines.Count)
        {
            Abandon();
            return null;
        }

        var clock = format.Clock is { Field: var field } ? _values[field] : 0;
        var frame =
            new Frame(MemoryMarshal.AsBytes(_values.AsSpan()).ToArray(), _counter, clock, _bytesTaken, DamagedFrames);
        _values.AsSpan(row.Columns.Count).Fill(double.NaN);
        (_lastKind, _linesTaken, _bytesTaken, _abandoned, _linesLost) = (-1, 0, 0, 0, 0);
        return frame;
    }

    public void CountDamaged() => _linesLost++;

    /// <summary>Gives up the sample that is under way.</summary>
    public void Abandon()
    {
        _abandoned += _linesTaken > 0 ? 1 : 0;
        _linesLost += _linesTaken;
        BytesDiscarded += _bytesTaken;
        (_lastKind, _linesTaken, _bytesTaken) = (-1, 0, 0);
    }

    /// <summary>
    /// Keeps the line's values of the extra fields for the next sample, and returns whether there were any. A line that
    /// may be damaged must have no other value.
    /// </summary>
    public bool TryTakeReadings(TextLine line, bool isMessage)
    {
        if (extraFields is [] || line.PassesChecksum == false
            || LinePattern.Of(line) is not { Values: [_, ..] } pattern)
        {
            return false;
        }

        int[] fields = [.. pattern.Labels().Select(label => Array.IndexOf(extraFields, label))];
        var isReadings = isMessage ? fields.Any(field => field >= 0) : !fields.Contains(-1);
        foreach (var (field, number) in fields.Zip(pattern.Values).Where(each => isReadings && each.First >= 0))
        {
            _values[row.Columns.Count + field] = line.Numbers[number].Value;
        }

        return isReadings;
    }

    private bool TryRead(TextLine line, int kind)
    {
        var numbers = row.Lines[kind].Values;
        for (var at = 0; at < numbers.Length; at++)
        {
            var (column, number) = (row.Columns[_firstValues[kind] + at], line.Numbers[numbers[at]]);
            _values[column] = number.Value;
            if (column == format.CounterField)
            {
                if (number.Whole(line.Text) is not { } count)
                {
                    return false;
                }

                _counter = count & format.CounterMask;
            }
        }

        return true;
    }
}
