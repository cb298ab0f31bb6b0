using PolActors.Mapping.QuickLook;
using PolActors.Mapping.Sky;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;
using PolActors.Reports.Sky;

namespace PolActors.Reports.Live;

/// <summary>The quick-look I, Q and U maps, with U in the convention that <c>map</c> writes by default.</summary>
internal static class MapPanel
{
    private const double MicroKPerK = 1e6;

    public static Html Of(BinnedMap map, double mappedSeconds, double runSeconds)
    {
        if (map.NestedPixels.Length == 0)
        {
            return LivePage.Remark("Waiting for a whole block of good samples with pointing.");
        }

        var image = new SkyImage(map.Nside, map.NestedPixels);
        Html Draw(string name, Func<(double I, double Q, double U), double> kelvin)
        {
            var microK = Array.ConvertAll(map.Stokes, stokes => MicroKPerK * kelvin(stokes));
            return image.Draw(name, microK, ColorScale.Diverging($"{name} (µK)", microK));
        }

        return Html.Join(
            LivePage.Remark(FormattableString.Invariant(
                $"The first {Units.Duration(mappedSeconds)} of {Units.Duration(runSeconds)}, at nside {map.Nside}.")),
            Draw("I", stokes => stokes.I),
            Draw("Q", stokes => stokes.Q),
            Draw("U", stokes => PolarizationConvention.Cosmo.SignOfU() * stokes.U));
    }
}
