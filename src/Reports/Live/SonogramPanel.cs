using OxyPlot;
using OxyPlot.Axes;
using PolActors.Readout.Noise;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>One signal's spectrum against time. Grey is where too much was flagged or lost.</summary>
internal static class SonogramPanel
{
    private const int Columns = 190, LongestSegment = 512, MaxPerColumn = 4096;
    private const int Height = 330, RightMargin = 100, BarGap = 10, BarWidth = 14;
    private const byte Missing = ColorScale.Levels;

    public static Html Of(Signal signal, TimeWindow interval)
    {
        var caption = $"Sonogram of {signal.Name}"
            + (interval.Length > Columns * MaxPerColumn ? ", of evenly spaced excerpts" : "");
        var plan = WelchPlan.Fitting(interval.Length, times: 16, LongestSegment, interval.RateHz) with
        {
            Removed = Trend.Line,
            MaxFlaggedShare = SpectrumPanel.MaxFlaggedShare,
        };
        var decibels = Decibels(signal, interval, plan);
        double[] sorted = [.. decibels.Where(double.IsFinite).Order()];
        if (sorted.Length == 0)
        {
            return Page.Figure(caption, LivePage.Remark("Nothing to plot."));
        }

        var (least, most) = (sorted[sorted.Length / 50], sorted[^(1 + sorted.Length / 1000)]);
        var title = $"PSD (dB of {(signal.Unit == "" ? "1" : $"{signal.Unit}²")}/Hz)";
        var scale = ColorScale.Sequential(title, []) with { Min = least, Max = Math.Max(most, least + 1) };
        OxyColor[] palette = [.. scale.Colors, OxyColor.FromRgb(200, 203, 208)];
        var dots = Array.ConvertAll(decibels, value => double.IsNaN(value) ? Missing : scale.LevelOf(value));
        byte[] bar = [.. Enumerable.Range(0, ColorScale.Levels).Reverse().Select(level => (byte)level)];
        var halfModeHz = plan.RateHz / plan.SegmentLength / 2;
        var plot = new TimePlot(interval, Height, RightMargin);
        var barAxis = Axis(AxisPosition.Right, title, scale.Min, scale.Max);
        barAxis.AxisDistance = BarGap + BarWidth;
        return plot.Draw(
            caption,
            plot.NewModel(Axis(AxisPosition.Left, "Frequency (Hz)", halfModeHz, plan.RateHz / 2 + halfModeHz), barAxis),
            Svg.Image(Png.Encode(dots, Columns, palette), plot.Area),
            Svg.Image(
                Png.Encode(bar, 1, palette),
                new OxyRect(plot.Area.Right + BarGap, plot.Area.Top, BarWidth, plot.Area.Height)));
    }

    /// <summary>Row by row from Nyquist down, without zero frequency.</summary>
    private static double[] Decibels(Signal signal, TimeWindow interval, WelchPlan plan)
    {
        var (welch, rows) = (new Welch(plan), plan.ModeCount - 1);
        var length = Math.Min(interval.Length / Columns + plan.SegmentLength, Math.Min(MaxPerColumn, interval.Length));
        var (samples, image) = (new double[length], new double[rows * Columns]);
        for (var column = 0; column < Columns; column++)
        {
            var part = interval.Part(column, Columns);
            var centred = part.First + (part.Length - length) / 2;
            signal.Read(Math.Clamp(centred, interval.First, interval.End - length), samples);
            var psd = welch.Psd(samples).Psd;
            for (var row = 0; row < rows; row++)
            {
                image[row * Columns + column] = 10 * Math.Log10(psd[rows - row]);
            }
        }

        return image;
    }

    private static LinearAxis Axis(AxisPosition position, string title, double least, double most) =>
        new() { Position = position, Title = title, Minimum = least, Maximum = most, MinorTickSize = 0 };
}
