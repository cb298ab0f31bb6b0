using PolActors.Readout.Noise.Measuring;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Noise;

/// <summary>The figures of one channel's noise, for <see cref="Page.Section"/>. An unknown unit is empty.</summary>
internal static class NoisePlots
{
    public static Html Spectrum(string name, string unit, NoiseMeasurement noise)
    {
        var fit = noise.Fit;
        var measured = SpectrumCurve.Of("recorded", noise.Spectrum, noise.Lines, SpectrumCurve.FinePerOctave);
        var model = new Curve(
            fit.Problem is null ? "model" : "closest model (no fit)",
            FrequencyHz(fit),
            [.. fit.ModelPsd.Select(psd => SpectrumCurve.Plottable(Math.Sqrt(psd)))]);
        return LinePlot.Draw(
            $"Spectrum of {name}",
            SpectrumCurve.Frequency,
            SpectrumCurve.Density(unit),
            fit.Bins.Length == 0 ? [measured] : [measured, model]);
    }

    public static Html Residuals(string name, NoiseFit fit) => LinePlot.Draw(
        $"Residuals of {name}, with χ²/ν = {NumberFormat.Rounded(fit.ReducedChiSquare)}",
        SpectrumCurve.Frequency,
        new PlotAxis("Spectrum − model (σ)"),
        [
            new("", FrequencyHz(fit), [.. fit.Bins.Zip(fit.ModelPsd, (bin, psd) => bin.Residual(psd))]),
            new("±2σ", FrequencyHz(fit), [.. fit.Bins.Select(_ => 2.0)]) { IsGuide = true },
            new("±2σ", FrequencyHz(fit), [.. fit.Bins.Select(_ => -2.0)]) { IsGuide = true },
        ]);

    public static Html Allan(string name, string unit, AllanPoint[] points)
    {
        Curve Shifted(string label, int errors) => new(
            label,
            [.. points.Select(point => point.TauS)],
            [.. points.Select(at => SpectrumCurve.Plottable(at.Deviation.Value + errors * at.Deviation.Error))])
        {
            IsMuted = errors != 0,
        };

        return LinePlot.Draw(
            $"Allan deviation of {name}",
            new PlotAxis("Averaging time (s)", IsLogarithmic: true),
            new PlotAxis(unit == "" ? "Deviation" : $"Deviation ({unit})", IsLogarithmic: true),
            [Shifted("", 0), Shifted("±1σ", 1), Shifted("±1σ", -1)]);
    }

    public static Html Sonogram(string name, string unit, SampleStream stream) =>
        SonogramPanel.Of(new Signal(name, unit, stream.Read), new TimeWindow(0, stream.Length, stream.RateHz, []));

    private static double[] FrequencyHz(NoiseFit fit) => [.. fit.Bins.Select(bin => bin.FrequencyHz)];
}
