using System.Runtime.CompilerServices;
using OxyPlot.Axes;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>A strip chart for each signal, on a scale of its own.</summary>
internal static class TracePanel
{
    private const int Height = 180;

    /// <summary>A larger offset over the range is subtracted, or the ticks would all read the same.</summary>
    private const double MaxLevelOverRange = 100;

    /// <summary>A garbled float can be any size, and the arithmetic of an axis must not overflow.</summary>
    private const double Largest = 1e30, Smallest = 1e-30;

    public static Html Of(IReadOnlyList<Signal> signals, TimeWindow window) => Html.Join(
    [
        .. signals.Select((signal, index) => Strip(signal, index, window)),
        window.Length > MinMaxTrace.MaxSamples
            ? LivePage.Remark("These are evenly spaced excerpts, and can miss a spike. Choose a shorter span for all.")
            : Html.Empty,
    ]);

    private static Html Strip(Signal signal, int index, TimeWindow window)
    {
        var envelope = MinMaxTrace.Of(signal, window);
        var values = Array.ConvertAll(
            envelope.Value, value => Math.Abs(value) < Smallest ? 0 : Math.Clamp(value, -Largest, Largest));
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
            Array.ConvertAll(envelope.Sample, plot.TimeOf),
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

/// <summary>Min-max decimation: the extremes of each column of a plot, so that spikes survive.</summary>
/// <param name="Value">NaN where a column has no good sample.</param>
internal sealed record MinMaxTrace(double[] Sample, double[] Value)
{
    /// <summary>A longer window is read in excerpts, one at the start of each column.</summary>
    public const int MaxSamples = Columns * MaxPerColumn;

    private const int Columns = 400, MaxPerColumn = 8192;

    public static MinMaxTrace Of(Signal signal, TimeWindow window)
    {
        var columns = (int)Math.Min(Columns, window.Length);
        var (buffer, points) = (new double[MaxPerColumn], new List<(double Sample, double Value)>());
        for (var column = 0; column < columns; column++)
        {
            var (first, length) = window.Part(column, columns);
            var samples = buffer.AsSpan(0, (int)Math.Min(length, MaxPerColumn));
            signal.Read(first, samples);
            var (min, max) = Extremes(samples);
            foreach (var t in new[] { min, max }.Order().Distinct())
            {
                points.Add(t < 0 ? (first, double.NaN) : (first + t, samples[t]));
            }
        }

        return new MinMaxTrace([.. points.Select(point => point.Sample)], [.. points.Select(point => point.Value)]);
    }

    /// <summary>Their indices, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Min, int Max) Extremes(ReadOnlySpan<double> samples)
    {
        var (min, max) = (-1, -1);
        for (var t = 0; t < samples.Length; t++)
        {
            if (double.IsFinite(samples[t]))
            {
                min = min < 0 || samples[t] < samples[min] ? t : min;
                max = max < 0 || samples[t] > samples[max] ? t : max;
            }
        }

        return (min, max);
    }
}
