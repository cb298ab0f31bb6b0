using System.Runtime.CompilerServices;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;

namespace PolActors.Storage.Tables;

/// <summary>Reads the lines below a table's header. Each is kept, skipped with a warning, or rejected.</summary>
internal sealed class RowReader(TableHead head, TableLayout layout)
{
    // Limits on untrusted input, by convention: docs/limits.md.
    public const int MaxCells = 1 << 28;
    public const int MaxOmittedCells = 1 << 24;
    private const int OmittedCellsPerCell = 16;
    private const int MaxQuotedLength = 40;

    private readonly int _lastValueColumn = Array.FindLastIndex(layout.Columns, column => column.Kind.IsValue());
    private readonly HashSet<string> _header =
        [.. head.Lines.TakeWhile(line => line.Number < layout.FirstDataLine).Select(line => line.Text)];

    private InputException? _errorIfDataFollow;
    private long _firstTextLine;
    private long _textLines;
    private long _omittedCells;

    public ColumnBuilder[] Columns { get; } =
        Array.ConvertAll(layout.Columns, column => new ColumnBuilder(column, layout.Numbers));

    public int RowCount { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<char> line, long number, bool isUnterminated)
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
                Reject(line, number, isUnterminated, NoNumber(cells.Current, count));
                return;
            }
        }

        if (count == Columns.Length && HasExtraCells(cells))
        {
            Reject(line, number, isUnterminated, $"this row has more cells than the table's {count} columns. "
                + "Correct it, or give --separator.");
        }
        else if (!isEmpty && count <= _lastValueColumn && (isUnterminated || layout.Separator == ' '))
        {
            Reject(line, number, isUnterminated, "this row is short of cells. Write nan for each that is missing.");
        }
        else if (!isEmpty || (Columns.Length == 1 && line is "\"\""))
        {
            CommitRow(count, number);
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

    // Words after the last column are a comment. A number there means that some cell was split in two.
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

    private void CommitRow(int cellCount, long number)
    {
        if (_errorIfDataFollow is not null || (long)++RowCount * Columns.Length > MaxCells)
        {
            throw _errorIfDataFollow
                ?? InputException.At(head.Path, number, $"a table may have {MaxCells} cells at most. Split the file.");
        }

        // A cell omitted from the end of a row takes memory but no bytes of the file, so a small file could exhaust it.
        _omittedCells += Columns.Length - cellCount - (OmittedCellsPerCell * cellCount);
        if (_omittedCells > MaxOmittedCells)
        {
            throw InputException.At(
                head.Path,
                number,
                $"most rows are far short of the table's {Columns.Length} columns. Check its header.");
        }

        for (var at = 0; at < Columns.Length; at++)
        {
            _ = at < cellCount || Columns[at].TryRead([]);
            Columns[at].Commit();
        }
    }

    private void Reject(ReadOnlySpan<char> line, long number, bool isUnterminated, string problem)
    {
        var row = new HeadRow(number, line.ToString(), layout.Separator);
        var first = Math.Max(0, Array.FindIndex(layout.Columns, column => column.Kind.IsValue()));
        var isRepeat = _header.Contains(row.Line);
        if (isUnterminated && RowCount > 0 && row.Kind(first) != CellKind.Text)
        {
            head.Warn(number, "the last line is cut short or damaged, and is left out.");
        }
        else if (isRepeat || (row.Kind(first) == CellKind.Text && RowCount > 0))
        {
            // A line that may be a sample can be left out only at the end, where it shifts no other.
            var mayBeSample = !isRepeat && (row.ValueCount > 0 || Columns.Length == 1);
            _errorIfDataFollow ??= mayBeSample ? InputException.At(head.Path, number, problem) : null;
            _firstTextLine = _textLines++ == 0 ? number : _firstTextLine;
        }
        else
        {
            throw _errorIfDataFollow ?? InputException.At(head.Path, number, problem);
        }
    }

    private string NoNumber(ReadOnlySpan<char> cell, int column)
    {
        var quoted = $"\"{cell[..Math.Min(cell.Length, MaxQuotedLength)]}\" in column {column + 1}";
        return NumberStyle.Grouped.IsMatch(cell)
            ? $"{quoted} may be a fraction or may group thousands. Add --decimal point or --decimal comma."
            : $"{quoted} is no {(Columns[column].Kind == CellKind.Clock ? "time" : "number")}. Correct it, or write nan"
                + (head.IsEncodingGuessed ? ". If it looks right in your editor, save the file as UTF-8." : ".");
    }
}
