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

/// <summary>Works out a table's layout from its head, and then reads it in one pass.</summary>
internal static class TableReader
{
    public static Table Read(string path, TableHints hints)
    {
        try
        {
            using var text = TextLines.Open(path);
            var head = new TableHead(path, text, hints);
            var layout = LayoutDetector.Of(head);
            var rows = new RowReader(head, layout);
            foreach (var (number, line) in head.Lines.TakeWhile(_ => layout.Segments?.HasEnded != true))
            {
                rows.Read(line, number, head.EndsUnterminated && number == head.Lines[^1].Number);
            }

            while (layout.Segments?.HasEnded != true && text.TryRead(out var line))
            {
                rows.Read(line, text.LineNumber, text.IsUnterminated);
            }

            rows.WarnOfTextLines();
            return Assemble(head, layout, rows);
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            throw InputException.In(path, $"cannot be read ({error.Message}). Check or restore the file.", error);
        }
    }

    private static Table Assemble(TableHead head, TableLayout layout, RowReader rows)
    {
        List<TableColumn> numbers = [], clocks = [];
        var taken = new HashSet<string>();
        foreach (var (at, builder) in rows.Columns.Index())
        {
            var title = builder.Layout.Name is [_, ..] own ? own : $"{TableColumn.Unnamed}{at + 1}";
            var name = title;
            while (!taken.Add(name))
            {
                name = $"{name}_{at + 1}";
            }

            if (builder.Kind == CellKind.Text && builder.Layout.Name is not ("" or "Comment"))
            {
                head.Warnings.Add($"{head.Path}: the column {name} holds text, and is left out.");
            }

            if (builder is { Kind: CellKind.Empty, Layout: { Name: not "", StatedRateHz: null } })
            {
                head.Warnings.Add($"{head.Path}: the column {name} is empty, and is left out.");
            }

            // LabVIEW names channels and times that it does not write.
            if (!builder.Kind.IsValue() || builder.MissingCount == rows.RowCount)
            {
                continue;
            }

            if (builder.MissingCount > 0)
            {
                head.Warnings.Add(
                    $"{head.Path}: {name} has no value in {builder.MissingCount} of {rows.RowCount} rows.");
            }

            var isClock = builder.Kind == CellKind.Clock;
            (isClock ? clocks : numbers).Add(new TableColumn(name, isClock ? "s" : builder.Layout.Unit, builder.Take())
            {
                Index = at,
                StatedRateHz = builder.Layout.StatedRateHz,
            });
        }

        if (layout.CountsSamples && numbers is [{ Index: 0, StatedRateHz: { } rateHz } counts, ..])
        {
            var first = layout.StartSeconds * rateHz;
            numbers[0] =
                counts with { Unit = "s", Values = Array.ConvertAll(counts.Values, n => (first + n) / rateHz) };
        }

        return numbers.Count > 0
            ? new Table(head.Path, numbers, head.Warnings) { Clocks = clocks, StartSeconds = layout.StartSeconds }
            : throw head.NoNumbers();
    }
}
