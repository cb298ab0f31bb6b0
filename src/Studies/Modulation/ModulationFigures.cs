using PolActors.Reports.Sky;
using PolActors.Studies.Surveys;

namespace PolActors.Studies.Modulation;

internal static class ModulationFigures
{
    public static IEnumerable<Html> Of(Field field, Recovery[] schemes, Recovery flatPixels)
    {
        Html Histogram(string stokes, Func<FieldMap, double[]> part) => Histograms.Draw(
            stokes, $"Residual in {stokes}", schemes.Select(scheme => (scheme.Name, part(scheme.Residual))));
        Html AgainstMultipole(string caption, PlotAxis y, Func<Recovery, double[]> values) => LinePlot.Draw(
            caption,
            new PlotAxis("Multipole ℓ", IsLogarithmic: true),
            y,
            [.. schemes.Append(flatPixels).Select(scheme => new Curve(scheme.Name, field.Multipoles, values(scheme)))]);

        yield return Page.Section(
            "Histograms of the residuals",
            "The paper's figure: the map less the mean of the sky in each pixel. Pixels with under a quarter of the "
                + "median hits are left out.",
            Histogram("Q", map => map.Q),
            Histogram("U", map => map.U));

        var image = new SkyImage(field.Nside, field.Pixels);
        var scale = ColorScale.Diverging("Residual (µK)", schemes[0].Residual.Polarization);
        yield return Page.Section(
            "Maps of the residuals",
            "The paper's figures of cross-linking and of the two methods, all on one colour scale. U is the IAU's.",
            schemes.SelectMany(scheme => new[]
            {
                image.Draw($"{scheme.Name}: Q", scheme.Residual.Q, scale),
                image.Draw($"{scheme.Name}: U", scheme.Residual.U, scale),
            }));

        var transfer = new PlotAxis("Map's power / sky's");
        yield return Page.Section(
            "The signal transfer function",
            "Pseudo-spectra of the map over those of the sky on the same pixels, for this one sky. What leaks from I "
                + "adds power, so a value may be over 1. Flat pixels is the spinning plate on a sky with no detail "
                + "within a pixel: what it keeps and the others lose is lost to the pixels' size.",
            AgainstMultipole("TT", transfer, scheme => scheme.Transfer.TT),
            AgainstMultipole("EE", transfer with { IsLogarithmic = true }, scheme => scheme.Transfer.EE),
            AgainstMultipole(
                "Power of the residuals",
                new PlotAxis("EE + BB pseudo-spectrum (µK²)", IsLogarithmic: true),
                scheme => scheme.PolarizedResidualPower));
    }
}
