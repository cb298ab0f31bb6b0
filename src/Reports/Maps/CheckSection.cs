using System.Globalization;
using PolActors.Mapping.Results;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Maps;

/// <summary>The results of a map's self-check: signal gain by angular scale, and real scatter.</summary>
internal static class CheckSection
{
    public static Html Of(MapResult result)
    {
        if (result.Check is not { } check)
        {
            return Html.Empty;
        }

        double[] edgesDeg = [check.Bands[0].MinWavelengthDeg, check.Bands[^1].MaxWavelengthDeg];
        var (low, high) = (1 - check.Bands[0].MaxLoss, 1 + check.Bands[0].MaxLoss);
        var limits = new Curve("limits", [.. edgesDeg, double.NaN, .. edgesDeg], [low, low, double.NaN, high, high]);
        Curve Steps(int stokes) => new(
            NameOf(stokes),
            [.. check.Bands.SelectMany(band => new[] { band.MinWavelengthDeg, band.MaxWavelengthDeg })],
            [.. check.Bands.SelectMany(band => new[] { band.Gains[stokes], band.Gains[stokes] })]);
        var model = result.SkyModel == SkyModel.Constant ? " The sky was taken as constant within each pixel." : "";
        return Page.Section(
            "Self-check",
            $"A test sky passed through this solve's own weights and pointing.{model} {Describe(check)}",
            LinePlot.Draw(
                "Share of the test sky that comes back",
                new PlotAxis("Wavelength on the sky (°)", IsLogarithmic: check.Bands.Count > 3),
                new PlotAxis("Gain"),
                [.. Enumerable.Range(0, result.Map.Stokes.Count()).Select(Steps), limits with { IsGuide = true }]));
    }

    /// <summary>One line, for the terminal too.</summary>
    public static string Describe(MapCheck check) => $"Signal gain at worst: {List(check.SignalGain, "F3")}. "
        + $"Real scatter over white noise: {(check.Scatter is { } real ? List(real.Measured, "F1") : "not measured")}.";

    private static string NameOf(int stokes) => "IQU"[stokes..(stokes + 1)];

    private static string List(double[] values, string format) => string.Join(
        ", ", values.Select((value, k) => $"{NameOf(k)} {value.ToString(format, CultureInfo.InvariantCulture)}"));
}
