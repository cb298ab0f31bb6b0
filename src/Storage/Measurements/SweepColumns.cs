using PolActors.Mapping.Results;
using PolActors.Readout;
using PolActors.Storage.Tables;
using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Measurements;

/// <summary>A table of a polarizer's position, the signal and perhaps its error, in degrees and linear units.</summary>
internal sealed record SweepColumns(double[] AnglesDeg, double[] Signals, double[]? Errors, string[] Warnings)
{
    /// <param name="fields">Null to go by the columns' names, or else their order.</param>
    /// <param name="degreesPerUnit">Null for the header's unit, or else degrees.</param>
    public static SweepColumns Of(Table table, IReadOnlyList<string>? fields, double? degreesPerUnit)
    {
        var (position, signal, error) =
            fields is null ? Find(table) : table.Named(fields, "position, signal and perhaps its error");
        var scale = degreesPerUnit ?? (position.Says("rad", "radians") ? 180 / Math.PI : 1);

        // A meter's decibels are of power, and a lock-in's of the volts that stand for it.
        var decibelsPerDecade = signal.Says("dbv") ? 20 : signal.Says("db", "dbm") ? 10 : 0;
        return new(
            Array.ConvertAll(position.Values, at => at * scale),
            Array.ConvertAll(signal.Values, y => decibelsPerDecade > 0 ? Math.Pow(10, y / decibelsPerDecade) : y),
            decibelsPerDecade > 0 ? null : error?.Values,
            fields is null ? table.Choice(("position", position), ("signal", signal), ("error", error)) : []);
    }

    private static (TableColumn Position, TableColumn Signal, TableColumn? Error) Find(Table table)
    {
        // A polarizer that turns steadily has its times for positions.
        var columns = table.Readings() is var readings && readings.Count(each => !each.IsError()) > 1
            ? readings
            : [.. table.Columns];
        if (columns.Count < 2)
        {
            throw InputException.In(table.Path, "a sweep needs two columns: position, then signal.");
        }

        var position = columns.Find(each => each.Says("angle", "winkel") && !each.Says("phase") && !each.IsError())
            ?? columns.Find(each => each.Says("position", "pos", "steps") && !each.IsError()) ?? columns[0];

        // What stands before the positions is more likely a count or a setting than the signal.
        List<TableColumn> others =
            [.. columns.Where(each => each != position).OrderBy(each => each.Index < position.Index)];
        var signal = others.Find(each => !each.IsError()) ?? others[0];
        var error = others.Find(each => each.Index > signal.Index && (each.IsError() || each.IsUnnamed));
        return (position, signal, error);
    }
}
