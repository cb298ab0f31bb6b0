using OxyPlot.Axes;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>A strip chart for each signal, on a scale of its own.</summary>
internal static class TracePanel
{
    private const int Height = 180;

    /// <summary>A level this many times the swing would leave the ticks all reading alike.</summary>
    private const double MaxLevelOverSwing = 100;

    /// <summary>A garbled float can be any size, and the arithmetic of an axis must not overflow.</summary>
    private const double Largest = 1e30, Smallest = 1e-30;

    public static Html Of(IReadOnlyList<Signal> signals, TimeWindow interval) => Html.Join(
    [
        .. signals.Select((signal, place) => Strip(signal, place, interval)),
        interval.Length > MinMaxTrace.MaxSamples
            ? LivePage.Remark("These are evenly spaced excerpts, and can miss a spike. Choose a shorter span for all.")
            : Html.Join(),
    ]);

    private static Html Strip(Signal signal, int place, TimeWindow interval)
    {
        var envelope = MinMaxTrace.Of(signal, interval);
        var values = Array.ConvertAll(
            envelope.Value, value => Math.Abs(value) < Smallest ? 0 : Math.Clamp(value, -Largest, Largest));
        var good = Array.FindAll(values, double.IsFinite);
        if (good.Length == 0)
        {
            return Page.Figure(signal.Name, LivePage.Remark("Every sample here is flagged or lost."));
        }

        var (middle, swing) = (good.Min() / 2 + good.Max() / 2, good.Max() - good.Min());
        var level = swing == 0 ? middle
            : Math.Abs(middle) > MaxLevelOverSwing * swing ? Rounded(middle, swing)
            : 0;
        var (size, unit) = Units.For(good.Max(value => Math.Abs(value - level)), signal.Unit);
        var plot = new TimePlot(interval, Height, rightMargin: 20);
        var y = new PlotAxis(unit == "" ? "As stored" : unit);
        var axis = y.Over([], AxisPosition.Left);
        var (centre, reach) = ((middle - level) / size, swing > 0 ? 0.55 * swing / size : 1);
        (axis.Minimum, axis.Maximum) = (centre - reach, centre + reach);
        (axis.IntervalLength, axis.MinorTickSize) = (24, 0);
        var curve = new Curve(
            signal.Name,
            Array.ConvertAll(envelope.Sample, plot.TimeOf),
            Array.ConvertAll(values, value => (value - level) / size));
        var line = LinePlot.Line(curve, LinePlot.ColorOf(place), plot.Time, y);
        line.StrokeThickness = 1;
        var model = plot.NewModel(axis);
        model.Series.Add(line);
        return plot.Draw(
            level == 0 ? signal.Name : FormattableString.Invariant($"{signal.Name}, about {level:G15} {signal.Unit}"),
            model);
    }

    /// <summary>To the digit that the swing is in, so that the caption's level is the one subtracted.</summary>
    private static double Rounded(double level, double swing)
    {
        var step = Math.Pow(10, Math.Floor(Math.Log10(swing)));
        return Math.Round(level / step) * step;
    }
}
