using PolActors.Readout;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;
using PolActors.Storage.Text;

namespace PolActors.Storage.Tables;

/// <summary>The numeric columns of a text file, in its order. There is at least one, with at least one row.</summary>
internal sealed record Table(string Path, IReadOnlyList<TableColumn> Columns, IReadOnlyList<string> Warnings)
{
    public int RowCount => Columns[0].Values.Length;

    /// <summary>The columns of clock times, each in seconds since its first.</summary>
    public IReadOnlyList<TableColumn> Clocks { get; init; } = [];

    /// <summary>The time that the header gives the first row.</summary>
    public double StartSeconds { get; init; }

    public static Table Read(string path, TableHints? hints = null) =>
        TableReader.Read(path, hints ?? new TableHints());

    /// <param name="name">With or without its unit.</param>
    /// <exception cref="InputException">There is no such column.</exception>
    public TableColumn Column(string name) => Columns.FirstOrDefault(column => column.Name == name)
        ?? (Columns.Where(column => HeaderRows.WithoutUnit(column.Name) == name).ToList() is [var only] ? only : null)
        ?? throw InputException.In(
            Path, $"there is no column {name}. {NameSuggestions.Hint(name, Columns.Select(column => column.Name))}");
}
