using System.Text.RegularExpressions;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>Infers a column's type, and any unit that follows its numbers.</summary>
internal static partial class ColumnDetector
{
    [GeneratedRegex(@"\A[+-]?[0-9.,]+([eE][+-]?[0-9]+)?(?<suffix> ?[\p{L}°%/]{1,8})\z")]
    private static partial Regex WithUnit { get; }

    /// <summary>A column that is even half numbers is numeric, so that its other cells are reported.</summary>
    public static ColumnLayout Of(List<HeadRow> rows, int column)
    {
        var cells = rows.FindAll(row => row.Kind(column) != CellKind.Empty);
        bool Mostly(Func<HeadRow, bool> test) => 2 * cells.Count(test) >= cells.Count;
        var kind = cells.Count == 0 ? CellKind.Empty
            : Mostly(row => row.Kind(column) == CellKind.Clock) ? CellKind.Clock
            : Mostly(row => row.Kind(column) == CellKind.Number || NumberStyle.Grouped.IsMatch(row[column])
                || CellKinds.DecoratedNumber.IsMatch(row[column])) ? CellKind.Number
            : CellKind.Text;
        return kind == CellKind.Text && SuffixOf(cells[0][column]) is { } suffix
            && Mostly(row => SuffixOf(row[column]) is not null)
            ? new ColumnLayout("", suffix.Trim(), CellKind.Number) { Suffix = suffix }
            : new ColumnLayout("", null, kind);
    }

    /// <summary>The unit after a number, as in 23.9 mV. Null if the cell is of another form.</summary>
    public static string? SuffixOf(string cell) =>
        WithUnit.Match(cell).Groups["suffix"] is { Success: true } suffix && HeaderRows.IsUnit(suffix.Value.Trim())
            ? suffix.Value
            : null;
}
