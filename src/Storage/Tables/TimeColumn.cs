using System.Globalization;
using PolActors.Readout;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;
using PolActors.Storage.Tables.Times;

namespace PolActors.Storage.Tables;

/// <summary>Finds a table's times, and turns them into seconds.</summary>
internal static class TimeColumn
{
    /// <summary>Null if the table has none.</summary>
    public static TableColumn? Find(Table table, TableHints hints)
    {
        if (hints.TimeColumn is { } name)
        {
            return name == "none" ? null : Named(table, name);
        }

        var first = table.Columns[0];
        var named = table.Columns.FirstOrDefault(column => TimeNames.IsTime(column) && Advances(column));
        var isFirst = hints.SecondsPerTimeUnit is not null
            || (TimeNames.Seconds(first.Unit ?? first.Name) is not null && Advances(first))
            || (first.Name is "X" or TableColumn.Unnamed + "1" && table.Clocks.Count == 0 && LooksLikeSeconds(first));
        return table.Columns.Count == 1 ? table.Clocks.FirstOrDefault(Advances)
            : named ?? (isFirst ? first : table.Clocks.FirstOrDefault(Advances));
    }

    /// <summary>Null if the unit is not known.</summary>
    public static double[]? Seconds(TableColumn column, TableHints hints, Action<string> warn)
    {
        var unit = TimeNames.UnitOf(column);
        if ((hints.SecondsPerTimeUnit ?? (unit is null ? AssumedUnit(column, warn) : TimeNames.Seconds(unit)))
            is not { } seconds)
        {
            return null;
        }

        // 3 / 1000 is the double nearest to 0.003, and 3 × 0.001 need not be.
        var perSecond = Math.Round(1 / seconds);
        return seconds == 1 ? column.Values
            : Array.ConvertAll(column.Values, time => seconds < 1 ? time / perSecond : time * seconds);
    }

    private static double AssumedUnit(TableColumn column, Action<string> warn)
    {
        // Times since 1970 show their unit by their size.
        var unit = column.Values[0] switch
        {
            > 1e18 and < 4e18 => "ns",
            > 1e15 and < 4e15 => "us",
            > 1e12 and < 4e12 => "ms",
            _ => "s",
        };
        if (!TimeNames.IsTime(column) || Array.TrueForAll(column.Values, double.IsInteger))
        {
            warn($"{column.Name} is taken for times in {unit}. If it is not, add --time-unit or --time-column none.");
        }

        return TimeNames.Seconds(unit)!.Value;
    }

    private static TableColumn Named(Table table, string name)
    {
        var all = table.Columns.Concat(table.Clocks).ToList();
        var isNumber = int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var number);
        return all.Find(column => column.Name == name) ?? (!isNumber ? table.Column(name)
            : all.Find(column => column.Index == number - 1)
                ?? throw InputException.In(table.Path, $"column {number} holds no times. Check --time-column."));
    }

    private static bool Advances(TableColumn column) => SampleRateEstimate.Of(column.Values) is not null;

    // Whole numbers might as well count rows or milliseconds.
    private static bool LooksLikeSeconds(TableColumn column) => column.Values.Length > 2
        && !Array.TrueForAll(column.Values, double.IsInteger)
        && column.Values.Zip(column.Values.Skip(1)).All(pair => pair.First < pair.Second);
}
