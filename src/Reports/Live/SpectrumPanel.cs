using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Live;

/// <summary>The signals' amplitude spectral densities, √PSD, over a span: a plot for each unit.</summary>
internal static class SpectrumPanel
{
    public static Html Of(IReadOnlyList<Signal> signals, RunSpan span)
    {
        var spectra = signals.Select(signal => SpanSpectrum.Of(signal, span)).ToArray();
        return Html.Join(signals.Select(signal => signal.Unit).Distinct().Select(unit => LinePlot.Draw(
            spectra.Any(spectrum => spectrum.IsOfExcerpts) ? "Spectra, of evenly spaced excerpts" : "Spectra",
            PlotAxis.Frequency,
            new PlotAxis($"√PSD ({(unit == "" ? "1" : unit)}/√Hz)", IsLogarithmic: true),
            [
                // An empty curve keeps each signal the colour of its trace.
                .. signals.Zip(
                    spectra, (signal, each) => signal.Unit == unit ? CurveOf(signal, each) : new Curve("", [], [])),
            ])));
    }

    private static Curve CurveOf(Signal signal, SpanSpectrum spectrum) => new(
        signal.Name, spectrum.FrequencyHz, Array.ConvertAll(spectrum.Psd, psd => PlotAxis.Plottable(Math.Sqrt(psd))));
}
