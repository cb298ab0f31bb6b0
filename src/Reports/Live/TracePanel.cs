using OxyPlot.Axes;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>A strip chart for each signal, on a scale of its own.</summary>
internal static class TracePanel
{
    private const int Height = 180, MaxBins = 512;

    /// <summary>A larger offset over the range is subtracted, or the ticks would all read the same.</summary>
    private const double MaxLevelOverRange = 100;

    /// <summary>A garbled float can be any size, and the arithmetic of an axis must not overflow.</summary>
    private const double Largest = 1e30, Smallest = 1e-30;

    public static Html Of(IReadOnlyList<Signal> signals, TimeWindow window, EnvelopeCache cache)
    {
        var envelopes = cache.Read(signals, window.Span, MaxBins);
        return Html.Join(
        [
            .. signals.Select((signal, index) => Strip(signal, envelopes[index], index, window)),
            envelopes.Any(envelope => envelope.FractionRead < 1)
                ? LivePage.Remark("Only part of this span has been read so far. Ask again for more of it.")
                : Html.Empty,
        ]);
    }

    private static double Bounded(double value) =>
        !double.IsFinite(value) ? double.NaN : Math.Abs(value) < Smallest ? 0 : Math.Clamp(value, -Largest, Largest);

    private static Html Strip(Signal signal, Envelope envelope, int index, TimeWindow window)
    {
        double[] values = [.. envelope.Bins.SelectMany(bin => new[] { Bounded(bin.Min), Bounded(bin.Max) })];
        var good = Array.FindAll(values, double.IsFinite);
        if (good.Length == 0)
        {
            return Page.Figure(signal.Name, LivePage.Remark("Every sample here is flagged or lost."));
        }

        var (middle, range) = (good.Min() / 2 + good.Max() / 2, good.Max() - good.Min());
        var level = range == 0 ? middle
            : Math.Abs(middle) > MaxLevelOverRange * range ? Rounded(middle, range)
            : 0;
        var (size, unit) = Units.For(good.Max(value => Math.Abs(value - level)), signal.Unit);
        var plot = new TimePlot(window, Height, rightMargin: 20);
        var y = new PlotAxis(unit == "" ? "As stored" : unit);
        var axis = y.Over([], AxisPosition.Left);
        var (centre, halfRange) = ((middle - level) / size, range > 0 ? 0.55 * range / size : 1);
        (axis.Minimum, axis.Maximum) = (centre - halfRange, centre + halfRange);
        (axis.IntervalLength, axis.MinorTickSize) = (24, 0);
        var curve = new Curve(
            signal.Name,
            [.. values.Select((_, k) => plot.TimeOf(envelope.CentreOf(k / 2) / signal.RateHz))],
            Array.ConvertAll(values, value => (value - level) / size));
        var line = LinePlot.Line(curve, LinePlot.ColorOf(index), plot.Time, y);
        line.StrokeThickness = 1;
        var model = plot.NewModel(axis);
        model.Series.Add(line);
        return plot.Draw(
            level == 0 ? signal.Name : FormattableString.Invariant($"{signal.Name}, about {level:G15} {signal.Unit}"),
            model);
    }

    /// <summary>Rounds to the range's leading digit, so that the caption's level is the one subtracted.</summary>
    private static double Rounded(double level, double range)
    {
        var step = Math.Pow(10, Math.Floor(Math.Log10(range)));
        return Math.Round(level / step) * step;
    }
}
