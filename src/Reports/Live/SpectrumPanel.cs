using PolActors.Readout.Noise;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>The signals' amplitude spectral densities, √PSD, over a window: a plot for each unit.</summary>
internal static class SpectrumPanel
{
    /// <summary>A lenient convention, so that a lossy link still shows a spectrum.</summary>
    public const double MaxFlaggedFraction = 0.25;

    private const int MaxSegment = 1 << 14, MaxExcerpts = 16, MaxExcerptLength = 1 << 16, BinsPerOctave = 48;

    public static Html Of(IReadOnlyList<Signal> signals, TimeWindow window) => Html.Join(
        signals.Select(signal => signal.Unit).Distinct().Select(unit => LinePlot.Draw(
            window.Length > MaxExcerpts * MaxExcerptLength ? "Spectra, of evenly spaced excerpts" : "Spectra",
            PlotAxis.Frequency,
            new PlotAxis($"√PSD ({(unit == "" ? "1" : unit)}/√Hz)", IsLogarithmic: true),
            [
                // An empty curve keeps each signal the colour of its trace.
                .. signals.Select(signal => signal.Unit == unit ? CurveOf(signal, window) : new Curve("", [], [])),
            ])));

    public static Curve CurveOf(Signal signal, TimeWindow window)
    {
        var plan = WelchPlan.Fitting(window.Length, times: 4, MaxSegment, window.RateHz) with
        {
            Removed = Trend.Line,
            MaxFlaggedFraction = MaxFlaggedFraction,
        };
        var (welch, buffer) = (new Welch(plan), new double[Math.Min(window.Length, MaxExcerptLength)]);
        var excerpts = (int)Math.Min(MaxExcerpts, 1 + (window.Length - 1) / MaxExcerptLength);
        var spectrum = welch.Psd([]);
        for (var excerpt = 0; excerpt < excerpts; excerpt++)
        {
            var (first, length) = window.Part(excerpt, excerpts);
            var samples = buffer.AsSpan(0, (int)Math.Min(length, buffer.Length));
            signal.Read(first, samples);
            spectrum = spectrum.PooledWith(welch.Psd(samples));
        }

        // Detrending takes power from the first two modes, and Nyquist has half a mode's share.
        var bins = Enumerable.Range(2, plan.ModeCount - 3).GroupBy(k => (int)(BinsPerOctave * Math.Log2(k))).ToArray();
        return new Curve(
            signal.Name,
            [.. bins.Select(bin => bin.Average() * plan.RateHz / plan.SegmentLength)],
            [.. bins.Select(bin => PlotAxis.Plottable(Math.Sqrt(bin.Average(k => spectrum.Psd[k]))))]);
    }
}
