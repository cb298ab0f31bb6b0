using PolActors.Readout;
using PolActors.Storage.Tables.Cells;
using PolActors.Storage.Tables.Layout;
using PolActors.Storage.Tables.Times;
using static System.FormattableString;

namespace PolActors.Storage.Tables;

/// <summary>When the rows of a table were taken: by the user's word, or else its times, or else its header.</summary>
internal sealed class Timing
{
    private const double SameRateWithin = 0.02;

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
        var speed = seconds is null ? null : SampleRateEstimate.Of(seconds);
        if (time is not null && speed is null)
        {
            _whyNoRate = seconds is null
                ? $"\"{time.Unit}\", the unit of {time.Name}, is no unit of time. Add --time-unit or --rate HZ."
                : $"the times in {time.Name} do not advance, so they give no sample rate. Add --rate HZ.";
        }

        // A header that bears out uneven times is right, and the times are only coarse.
        var trustsHeader = speed is null || (speed.Unevenness is not null && Agree(speed.RateHz, statedRateHz));
        _rateHz = givenRateHz ?? (trustsHeader ? statedRateHz : speed?.RateHz);
        Seconds = givenRateHz is null ? seconds : null;
        StartSeconds = givenRateHz is null ? table.StartSeconds : 0;
        if (speed?.Unevenness is { } how)
        {
            Warn(Invariant($"{time!.Name} is uneven: {how}. The rows are taken as evenly spaced, at {_rateHz:G6} Hz."));
        }
        else if (speed is not null && (givenRateHz ?? statedRateHz) is { } other && !Agree(speed.RateHz, other))
        {
            var source = givenRateHz is null ? "the header" : "--rate";
            Warn(Invariant(
                $"{time!.Name} gives {speed.RateHz:G6} Hz and {source} {other:G6} Hz. {_rateHz:G6} Hz is used."));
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
        (otherHz / rateHz) - 1 is > -SameRateWithin and < SameRateWithin;

    private void Warn(string warning) => Warnings.Add($"{_table.Path}: {warning}");
}
