using OxyPlot;
using OxyPlot.Axes;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>One signal's spectrum against time. Grey is where too much was flagged or lost.</summary>
internal static class SonogramPanel
{
    private const int Height = 330, RightMargin = 100, BarGap = 10, BarWidth = 14;
    private const byte Missing = ColorScale.Levels;

    public static Html Of(Signal signal, TimeWindow window)
    {
        var sonogram = Sonogram.Of(signal, window.Span);
        var caption = $"Sonogram of {signal.Name}" + (sonogram.IsOfExcerpts ? ", of evenly spaced excerpts" : "");
        if (sonogram.ColorRange() is not var (min, max))
        {
            return Page.Figure(caption, LivePage.Remark("Nothing to plot."));
        }

        var title = $"PSD (dB of {(signal.Unit == "" ? "1" : $"{signal.Unit}²")}/Hz)";
        var scale = ColorScale.Sequential(title, []) with { Min = min, Max = max };
        OxyColor[] palette = [.. scale.Colors, ColorScale.NoData];
        var dots = Array.ConvertAll(sonogram.Decibels, value => double.IsNaN(value) ? Missing : scale.LevelOf(value));
        var (lowHz, highHz) = (0.5 * sonogram.StepHz, (sonogram.Rows + 0.5) * sonogram.StepHz);
        var plot = new TimePlot(window, Height, RightMargin);
        var barAxis = Axis(AxisPosition.Right, title, scale.Min, scale.Max);
        barAxis.AxisDistance = BarGap + BarWidth;
        return plot.Draw(
            caption,
            plot.NewModel(Axis(AxisPosition.Left, "Frequency (Hz)", lowHz, highHz), barAxis),
            Svg.Image(Png.Encode(dots, Sonogram.Columns, palette), plot.Area),
            Svg.Image(
                Png.Encode(ColorScale.BarPixels, 1, palette),
                new OxyRect(plot.Area.Right + BarGap, plot.Area.Top, BarWidth, plot.Area.Height)));
    }

    private static LinearAxis Axis(AxisPosition position, string title, double min, double max) =>
        new() { Position = position, Title = title, Minimum = min, Maximum = max, MinorTickSize = 0 };
}
