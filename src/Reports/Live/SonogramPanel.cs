using OxyPlot;
using OxyPlot.Axes;
using PolActors.Readout.Noise;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>One signal's spectrum against time. Grey is where too much was flagged or lost.</summary>
internal static class SonogramPanel
{
    private const int Columns = 190, MaxSegment = 512, MaxPerColumn = 4096;
    private const int Height = 330, RightMargin = 100, BarGap = 10, BarWidth = 14;
    private const byte Missing = ColorScale.Levels;

    public static Html Of(Signal signal, TimeWindow window)
    {
        var caption = $"Sonogram of {signal.Name}"
            + (window.Length > Columns * MaxPerColumn ? ", of evenly spaced excerpts" : "");
        var plan = WelchPlan.Fitting(window.Length, times: 16, MaxSegment, window.RateHz) with
        {
            Removed = Trend.Line,
            MaxFlaggedFraction = SpectrumPanel.MaxFlaggedFraction,
        };
        var decibels = Decibels(signal, window, plan);
        double[] sorted = [.. decibels.Where(double.IsFinite).Order()];
        if (sorted.Length == 0)
        {
            return Page.Figure(caption, LivePage.Remark("Nothing to plot."));
        }

        // The colours span the 2nd to the 99.9th percentile, by convention.
        var (min, max) = (sorted[sorted.Length / 50], sorted[^(1 + sorted.Length / 1000)]);
        var title = $"PSD (dB of {(signal.Unit == "" ? "1" : $"{signal.Unit}²")}/Hz)";
        var scale = ColorScale.Sequential(title, []) with { Min = min, Max = Math.Max(max, min + 1) };
        OxyColor[] palette = [.. scale.Colors, ColorScale.NoData];
        var dots = Array.ConvertAll(decibels, value => double.IsNaN(value) ? Missing : scale.LevelOf(value));
        var halfModeHz = plan.RateHz / plan.SegmentLength / 2;
        var plot = new TimePlot(window, Height, RightMargin);
        var barAxis = Axis(AxisPosition.Right, title, scale.Min, scale.Max);
        barAxis.AxisDistance = BarGap + BarWidth;
        return plot.Draw(
            caption,
            plot.NewModel(Axis(AxisPosition.Left, "Frequency (Hz)", halfModeHz, plan.RateHz / 2 + halfModeHz), barAxis),
            Svg.Image(Png.Encode(dots, Columns, palette), plot.Area),
            Svg.Image(
                Png.Encode(ColorScale.BarPixels, 1, palette),
                new OxyRect(plot.Area.Right + BarGap, plot.Area.Top, BarWidth, plot.Area.Height)));
    }

    /// <summary>Row by row from Nyquist down, without zero frequency.</summary>
    private static double[] Decibels(Signal signal, TimeWindow window, WelchPlan plan)
    {
        var (welch, rows) = (new Welch(plan), plan.ModeCount - 1);
        var length = Math.Min(window.Length / Columns + plan.SegmentLength, Math.Min(MaxPerColumn, window.Length));
        var (samples, image) = (new double[length], new double[rows * Columns]);
        for (var column = 0; column < Columns; column++)
        {
            var part = window.Part(column, Columns);
            var centred = part.First + (part.Length - length) / 2;
            signal.Read(Math.Clamp(centred, window.First, window.End - length), samples);
            var psd = welch.Psd(samples).Psd;
            for (var row = 0; row < rows; row++)
            {
                image[row * Columns + column] = 10 * Math.Log10(psd[rows - row]);
            }
        }

        return image;
    }

    private static LinearAxis Axis(AxisPosition position, string title, double min, double max) =>
        new() { Position = position, Title = title, Minimum = min, Maximum = max, MinorTickSize = 0 };
}
