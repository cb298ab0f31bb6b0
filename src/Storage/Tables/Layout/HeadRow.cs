using PolActors.Mapping.Results;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>One of the first lines of a table, split into cells.</summary>
internal sealed class HeadRow
{
    private readonly string[] _cells;
    private readonly CellKind[] _kinds;

    /// <param name="cells">Null to split the line, less its comment.</param>
    public HeadRow(long number, string line, char separator, string[]? cells = null)
    {
        (Number, Line) = (number, line);
        _cells = cells ?? CellCursor.Split(Comments.Strip(line, separator).ToString(), separator);
        _kinds = Array.ConvertAll(_cells, cell => CellKinds.Of(cell));
        Width = Array.FindLastIndex(_cells, cell => cell != "") + 1;
        ValueCount = _kinds.Count(CellKinds.IsValue);
    }

    public long Number { get; }

    public string Line { get; }

    public IReadOnlyList<string> Cells => _cells;

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Width { get; }

    public int ValueCount { get; }

    public bool IsGarbled => _kinds.Contains(CellKind.Garbled);

    /// <summary>Some cell is garbled, and not merely a number with its unit.</summary>
    public bool IsMisread =>
        _cells.Where((_, at) => _kinds[at] == CellKind.Garbled).Any(cell => ColumnDetector.SuffixOf(cell) is null);

    public string this[int column] => column >= 0 && column < _cells.Length ? _cells[column] : "";

    public CellKind Kind(int column) => column < _kinds.Length ? _kinds[column] : CellKind.Empty;
}
