using PolActors.Mapping.Results;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Text;

namespace PolActors.Storage.Tables.Layout;

/// <summary>The first non-blank lines of a table, from which its layout is detected.</summary>
internal sealed class TableHead
{
    public const int MaxLines = 2000;
    private const int MaxCharacters = 1 << 20;

    public TableHead(string path, TextLines text, TableHints hints)
    {
        (Path, Hints, IsEncodingGuessed) = (path, hints, text.IsEncodingGuessed);
        var characters = 0;
        while (Lines.Count < MaxLines && characters < MaxCharacters && text.TryRead(out var line))
        {
            if (text.LineNumber > hints.SkippedLines && !line.IsWhiteSpace())
            {
                Lines.Add((text.LineNumber, line.ToString()));
                characters += line.Length;
                EndsUnterminated = text.IsUnterminated;
            }
        }

        if (Lines.Take(3).Any(line => line.Text.Contains('\0', StringComparison.Ordinal)))
        {
            throw InputException.In(path, "this is not a text file. Check the path, or save it as CSV.");
        }
    }

    public string Path { get; }

    public TableHints Hints { get; }

    public bool IsEncodingGuessed { get; }

    public bool EndsUnterminated { get; }

    public List<(long Number, string Text)> Lines { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Warn(long line, string warning) => Warnings.Add($"{Path}:{line}: {warning}");

    public List<HeadRow> Split(char separator) =>
        Lines.ConvertAll(line => new HeadRow(line.Number, line.Text, separator));

    public InputException NoNumbers() => InputException.In(
        Path,
        Lines.Count < MaxLines
            ? "it has no rows of numbers. Check the path, or give --separator."
            : $"its first {MaxLines} lines have no rows of numbers. Pass over its header with --skip-lines N.");
}

/// <summary>One of the first lines of a table, split into cells.</summary>
internal sealed class HeadRow
{
    private readonly string[] _cells;
    private readonly CellKind[] _kinds;

    /// <param name="cells">Null to split the line, less its comment.</param>
    public HeadRow(long number, string line, char separator, string[]? cells = null)
    {
        (LineNumber, Line) = (number, line);
        _cells = cells ?? CellCursor.Split(Comments.Strip(line, separator).ToString(), separator);
        _kinds = Array.ConvertAll(_cells, cell => CellKinds.Of(cell));
        Width = Array.FindLastIndex(_cells, cell => cell != "") + 1;
        ValueCount = _kinds.Count(CellKinds.IsValue);
    }

    public long LineNumber { get; }

    public string Line { get; }

    public IReadOnlyList<string> Cells => _cells;

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Width { get; }

    public int ValueCount { get; }

    public bool HasMalformedCell => _kinds.Contains(CellKind.Malformed);

    /// <summary>Some cell is malformed, and not merely a number with its unit.</summary>
    public bool HasUnparsableCell =>
        _cells.Where((_, at) => _kinds[at] == CellKind.Malformed).Any(cell => ColumnDetector.SuffixOf(cell) is null);

    public string this[int column] => column >= 0 && column < _cells.Length ? _cells[column] : "";

    public CellKind Kind(int column) => column < _kinds.Length ? _kinds[column] : CellKind.Empty;
}
