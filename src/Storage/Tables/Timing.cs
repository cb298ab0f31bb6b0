using System.Globalization;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;
using PolActors.Storage.Tables.Times;
using static System.FormattableString;

namespace PolActors.Storage.Tables;

/// <summary>A table's sample rate and times: from the user, or else its time column, or else its header.</summary>
internal sealed class Timing
{
    /// <summary>Two rates within this fraction of each other agree. A convention.</summary>
    private const double RateTolerance = 0.02;

    private readonly Table _table;
    private readonly string _whyNoRate = "neither a column of times nor the header gives the sample rate. "
        + "Add --rate HZ, or name the column with --time-column.";

    private readonly double? _rateHz;

    /// <param name="time">Null if there is no column of times.</param>
    /// <param name="statedRateHz">What the header says.</param>
    public Timing(Table table, TableColumn? time, double? statedRateHz, double? givenRateHz, TableHints hints)
    {
        _table = table;
        var seconds = time is null ? null : TimeColumn.Seconds(time, hints, Warn);
        var estimate = seconds is null ? null : SampleRateEstimate.Of(seconds);
        if (time is not null && estimate is null)
        {
            _whyNoRate = seconds is null
                ? $"\"{time.Unit}\", the unit of {time.Name}, is no unit of time. Add --time-unit or --rate HZ."
                : $"the times in {time.Name} do not advance, so they give no sample rate. Add --rate HZ.";
        }

        // If the header's rate agrees with uneven times, it is right, and the times are only coarsely rounded.
        var trustsHeader =
            estimate is null || (estimate.Unevenness is not null && Agree(estimate.RateHz, statedRateHz));
        _rateHz = givenRateHz ?? (trustsHeader ? statedRateHz : estimate?.RateHz);
        Seconds = givenRateHz is null ? seconds : null;
        StartSeconds = givenRateHz is null ? table.StartSeconds : 0;
        if (estimate?.Unevenness is { } unevenness)
        {
            Warn(Invariant(
                $"{time!.Name} is uneven: {unevenness}. The rows are taken as evenly spaced, at {_rateHz:G6} Hz."));
        }
        else if (estimate is not null && (givenRateHz ?? statedRateHz) is { } other && !Agree(estimate.RateHz, other))
        {
            var source = givenRateHz is null ? "the header" : "--rate";
            Warn(Invariant(
                $"{time!.Name} gives {estimate.RateHz:G6} Hz and {source} {other:G6} Hz. {_rateHz:G6} Hz is used."));
        }
    }

    public List<string> Warnings { get; } = [];

    /// <summary>Each row's own time. Null where the rate alone gives it.</summary>
    public double[]? Seconds { get; }

    /// <summary>The first row's time, where the rate alone gives the rest.</summary>
    public double StartSeconds { get; }

    /// <exception cref="InputException">Nothing gives a rate.</exception>
    public double RateHz => _rateHz ?? throw InputException.In(_table.Path, _whyNoRate);

    private static bool Agree(double rateHz, double? otherHz) =>
        (otherHz / rateHz) - 1 is > -RateTolerance and < RateTolerance;

    private void Warn(string warning) => Warnings.Add($"{_table.Path}: {warning}");
}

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
        if ((hints.SecondsPerTimeUnit ?? (unit is null ? AssumedSecondsPerUnit(column, warn) : TimeNames.Seconds(unit)))
            is not { } seconds)
        {
            return null;
        }

        // 3 / 1000 is the double nearest to 0.003, and 3 × 0.001 need not be.
        var perSecond = Math.Round(1 / seconds);
        return seconds == 1 ? column.Values
            : Array.ConvertAll(column.Values, time => seconds < 1 ? time / perSecond : time * seconds);
    }

    private static double AssumedSecondsPerUnit(TableColumn column, Action<string> warn)
    {
        // A Unix time shows its unit by its size: 1e9 to 4e9 s spans the years 2001 to 2096.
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
