using System.Runtime.CompilerServices;
using PolActors.Readout;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;

namespace PolActors.Storage.Tables;

/// <summary>
/// Reads the lines below a table's header. A line is kept whole, passed over with a warning, or refused.
/// </summary>
internal sealed class RowReader(TableHead head, TableLayout layout)
{
    public const int MaxCells = 1 << 28;
    public const int MaxUnwrittenCells = 1 << 24;
    private const int UnwrittenPerWritten = 16;
    private const int LongestQuoted = 40;

    private readonly int _lastValue = Array.FindLastIndex(layout.Columns, column => column.Kind.IsValue());
    private readonly HashSet<string> _header =
        [.. head.Lines.TakeWhile(line => line.Number < layout.FirstDataLine).Select(line => line.Text)];

    private InputException? _unlessFooter;
    private long _firstTextLine;
    private long _textLines;
    private long _unwrittenCells;

    public ColumnBuilder[] Columns { get; } =
        Array.ConvertAll(layout.Columns, column => new ColumnBuilder(column, layout.Numbers));

    public int RowCount { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<char> line, long number, bool isUnfinished)
    {
        if (number < layout.FirstDataLine || layout.Segments?.IsData(line, number) == false)
        {
            return;
        }

        var cells = new CellCursor(Comments.Strip(line, layout.Separator), layout.Separator);
        var (count, isEmpty) = (0, true);
        for (; count < Columns.Length && cells.MoveNext(); count++)
        {
            isEmpty &= cells.Current.IsEmpty || Columns[count].Kind == CellKind.Text;
            if (!Columns[count].TryRead(cells.Current))
            {
                Reject(line, number, isUnfinished, NoNumber(cells.Current, count));
                return;
            }
        }

        if (count == Columns.Length && HasExtraCells(cells))
        {
            Reject(line, number, isUnfinished, $"this row has more cells than the table's {count} columns. "
                + "Correct it, or give --separator.");
        }
        else if (!isEmpty && count <= _lastValue && (isUnfinished || layout.Separator == ' '))
        {
            Reject(line, number, isUnfinished, "this row is short of cells. Write nan for each that is missing.");
        }
        else if (!isEmpty || (Columns.Length == 1 && line is "\"\""))
        {
            Keep(count, number);
        }
    }

    public void WarnOfTextLines()
    {
        if (_textLines > 0)
        {
            var others = _textLines > 1 ? $", like {_textLines - 1} more" : "";
            head.Warn(_firstTextLine, $"this line is no row of numbers, and is left out{others}.");
        }
    }

    // Words after the last column are a remark. A number there means that some cell was split in two.
    private bool HasExtraCells(CellCursor cells)
    {
        var last = cells.Current;
        while (cells.MoveNext())
        {
            if (!cells.Current.IsEmpty)
            {
                return CellKinds.Of(Columns[^1].Kind == CellKind.Text ? last : cells.Current) > CellKind.Text;
            }
        }

        return false;
    }

    private void Keep(int cellCount, long number)
    {
        if (_unlessFooter is not null || (long)++RowCount * Columns.Length > MaxCells)
        {
            throw _unlessFooter
                ?? InputException.At(head.Path, number, $"a table may have {MaxCells} cells at most. Split the file.");
        }

        // A cell past the end of its row takes memory but no room in the file, so a small file could fill it.
        _unwrittenCells += Columns.Length - cellCount - (UnwrittenPerWritten * cellCount);
        if (_unwrittenCells > MaxUnwrittenCells)
        {
            throw InputException.At(
                head.Path,
                number,
                $"most rows are far short of the table's {Columns.Length} columns. Check its header.");
        }

        for (var at = 0; at < Columns.Length; at++)
        {
            _ = at < cellCount || Columns[at].TryRead([]);
            Columns[at].Keep();
        }
    }

    private void Reject(ReadOnlySpan<char> line, long number, bool isUnfinished, string problem)
    {
        var row = new HeadRow(number, line.ToString(), layout.Separator);
        var first = Math.Max(0, Array.FindIndex(layout.Columns, column => column.Kind.IsValue()));
        var isRepeat = _header.Contains(row.Line);
        if (isUnfinished && RowCount > 0 && row.Kind(first) != CellKind.Text)
        {
            head.Warn(number, "the last line is cut short or damaged, and is left out.");
        }
        else if (isRepeat || (row.Kind(first) == CellKind.Text && RowCount > 0))
        {
            // A line that may be a sample can be left out only at the end, where it shifts no other.
            var maySample = !isRepeat && (row.ValueCount > 0 || Columns.Length == 1);
            _unlessFooter ??= maySample ? InputException.At(head.Path, number, problem) : null;
            _firstTextLine = _textLines++ == 0 ? number : _firstTextLine;
        }
        else
        {
            throw _unlessFooter ?? InputException.At(head.Path, number, problem);
        }
    }

    private string NoNumber(ReadOnlySpan<char> cell, int column)
    {
        var quoted = $"\"{cell[..Math.Min(cell.Length, LongestQuoted)]}\" in column {column + 1}";
        return NumberStyle.Grouped.IsMatch(cell)
            ? $"{quoted} may be a fraction or may group thousands. Add --decimal point or --decimal comma."
            : $"{quoted} is no {(Columns[column].Kind == CellKind.Clock ? "time" : "number")}. Correct it, or write nan"
                + (head.IsEncodingGuessed ? ". If it looks right in your editor, save the file as UTF-8." : ".");
    }
}
