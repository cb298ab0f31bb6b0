using PolActors.Readout.Polarimetry;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Fitting;

/// <summary>A polarizer sweep, its fit and the residuals.</summary>
internal static class PolarizationSection
{
    private const int MaxDots = 1000;

    /// <param name="unit">Of the signal.</param>
    public static Html Of(string heading, PolarizationFit fit, string unit = FitSummary.InputUnit)
    {
        var points = fit.Points.OrderBy(point => point.AngleDeg).ToList();
        var kept =
            points.Where(point => !point.IsRejected).Where((_, i) => i % (1 + points.Count / MaxDots) == 0).ToList();
        var rejected = points.Where(point => point.IsRejected).Take(MaxDots).ToList();
        var angle = new PlotAxis("Polarizer angle (deg)");
        List<Curve> curves = [Along("measured", kept, point => point.Signal) with { IsDots = true }];
        if (kept.Exists(point => double.IsFinite(point.Fitted)))
        {
            curves.Add(Along("fit", kept, point => point.Fitted));
        }

        if (rejected.Count > 0)
        {
            curves.Add(Along("left out", rejected, point => point.Signal) with { IsDots = true });
        }

        var residuals = Along("", kept, point => point.Signal - point.Fitted) with { IsDots = true };
        return Page.Section(
            heading,
            fit.Warning?.Reason ?? "The angle is where the signal peaks. The leakage is its minimum over its maximum.",
            Page.Facts(FitSummary.Of(fit)),
            LinePlot.Draw("Sweep", angle, new PlotAxis($"Signal ({unit})"), curves),
            LinePlot.Draw("Residuals", angle, new PlotAxis($"Measured − fit ({unit})"), [residuals]));
    }

    private static Curve Along(string name, List<SweepPoint> points, Func<SweepPoint, double> value) =>
        new(name, [.. points.Select(point => point.AngleDeg)], [.. points.Select(value)]);
}
