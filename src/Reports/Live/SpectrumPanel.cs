using PolActors.Readout.Noise;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>The signals' spectra over a stretch, as the root of the one-sided PSD: a plot for each unit.</summary>
internal static class SpectrumPanel
{
    /// <summary>A link that drops frames should still show a spectrum; the verdict tells of the losses.</summary>
    public const double MaxFlaggedShare = 0.25;

    private const int LongestSegment = 1 << 14, MaxExcerpts = 16, LongestExcerpt = 1 << 16, BinsPerOctave = 48;

    public static Html Of(IReadOnlyList<Signal> signals, TimeWindow interval) => Html.Join(
        signals.Select(signal => signal.Unit).Distinct().Select(unit => LinePlot.Draw(
            interval.Length > MaxExcerpts * LongestExcerpt ? "Spectra, of evenly spaced excerpts" : "Spectra",
            new PlotAxis("Frequency (Hz)", IsLogarithmic: true),
            new PlotAxis($"√PSD ({(unit == "" ? "1" : unit)}/√Hz)", IsLogarithmic: true),
            [
                // An empty curve keeps each signal the colour of its trace.
                .. signals.Select(signal => signal.Unit == unit ? CurveOf(signal, interval) : new Curve("", [], [])),
            ])));

    public static Curve CurveOf(Signal signal, TimeWindow interval)
    {
        var plan = WelchPlan.Fitting(interval.Length, times: 4, LongestSegment, interval.RateHz) with
        {
            Removed = Trend.Line,
            MaxFlaggedShare = MaxFlaggedShare,
        };
        var (welch, buffer) = (new Welch(plan), new double[Math.Min(interval.Length, LongestExcerpt)]);
        var excerpts = (int)Math.Min(MaxExcerpts, 1 + (interval.Length - 1) / LongestExcerpt);
        var spectrum = welch.Psd([]);
        for (var excerpt = 0; excerpt < excerpts; excerpt++)
        {
            var (first, length) = interval.Part(excerpt, excerpts);
            var samples = buffer.AsSpan(0, (int)Math.Min(length, buffer.Length));
            signal.Read(first, samples);
            spectrum = spectrum.PooledWith(welch.Psd(samples));
        }

        // Detrending takes power from the first two modes, and Nyquist has half a mode's share.
        var bins = Enumerable.Range(2, plan.ModeCount - 3).GroupBy(k => (int)(BinsPerOctave * Math.Log2(k))).ToArray();
        return new Curve(
            signal.Name,
            [.. bins.Select(bin => bin.Average() * plan.RateHz / plan.SegmentLength)],
            [.. bins.Select(bin => Plottable(Math.Sqrt(bin.Average(k => spectrum.Psd[k]))))]);
    }

    private static double Plottable(double density) => density is > 1e-40 and < 1e40 ? density : double.NaN;
}
