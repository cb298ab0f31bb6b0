using System.Globalization;
using PolActors.Protocols.Text;
using PolActors.Readout;

namespace PolActors.Protocols.Tables;

/// <summary>The numeric columns of a text file, in its order. There is at least one, with at least one row.</summary>
internal sealed record Table(string Path, IReadOnlyList<TableColumn> Columns, IReadOnlyList<string> Warnings)
{
    public int RowCount => Columns[0].Values.Length;

    public static Table Read(string path, TableHints? hints = null)
    {
        var rows = TextFile.Read(path, limitMiB: 512).Split('\n').Skip(hints?.SkippedLines ?? 0)
            .Select(line => line.Split([',', '\t', ' '], StringSplitOptions.RemoveEmptyEntries))
            .Where(cells => cells.Length > 0).ToList();
        var hasHeader = !double.TryParse(rows[0][0], CultureInfo.InvariantCulture, out _);
        return new Table(path, [.. rows[0].Select((name, at) => new TableColumn(
            hasHeader ? name : $"column{at + 1}",
            null,
            [.. rows.Skip(hasHeader ? 1 : 0).Select(row => double.Parse(row[at], CultureInfo.InvariantCulture))]))], []);
    }

    /// <exception cref="InputException">There is no such column.</exception>
    public TableColumn Column(string name) => Columns.FirstOrDefault(column => column.Name == name)
        ?? throw InputException.In(
            Path, $"there is no column {name}. {Spelling.Hint(name, Columns.Select(column => column.Name))}");
}
