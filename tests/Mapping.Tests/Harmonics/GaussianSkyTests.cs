using PolActors.Mapping.Harmonics;

namespace PolActors.Mapping.Tests.Harmonics;

public sealed class GaussianSkyTests
{
    private static readonly AngularSpectra Cmb = ModelSpectra.Cmb(500);

    [Fact]
    public void A_sky_has_its_spectra_within_cosmic_variance()
    {
        var found = GaussianSky.Draw(Cmb, 500, seed: 1).Spectra();

        void AssertScatter(Func<AngularSpectra, double[]> kind, double[] first, double[] second)
        {
            double[] pulls = [.. Enumerable.Range(2, 499).Select(l => (kind(found)[l] - kind(Cmb)[l])
                / Math.Sqrt((Math.Pow(kind(Cmb)[l], 2) + first[l] * second[l]) / (2 * l + 1)))];
            Assert.InRange(pulls.Average(), -0.18, 0.18);
            Assert.InRange(pulls.Average(pull => pull * pull), 0.75, 1.25);
        }

        AssertScatter(spectra => spectra.TT, Cmb.TT, Cmb.TT);
        AssertScatter(spectra => spectra.EE, Cmb.EE, Cmb.EE);
        AssertScatter(spectra => spectra.BB, Cmb.BB, Cmb.BB);
        AssertScatter(spectra => spectra.TE, Cmb.TT, Cmb.EE);
    }

    [Fact]
    public void A_seed_fixes_the_large_scales_at_any_resolution()
    {
        var coarse = GaussianSky.Draw(Cmb, 20, seed: 1).E![17, 5];

        Assert.Equal(coarse, GaussianSky.Draw(Cmb, 90, seed: 1).E![17, 5]);
        Assert.NotEqual(coarse, GaussianSky.Draw(Cmb, 20, seed: 2).E![17, 5]);
    }

    [FactNeeding(Needs.Healpy)]
    public async Task The_beam_is_healpys()
    {
        var windows = await Python.JsonAsync<double[]>(
            "import healpy as hp, numpy as np; print((hp.gauss_beam(np.radians(3), 50, pol=True)[50]**2).tolist())");
        var smooth = Cmb.Smoothed(fwhmArcmin: 180);

        Assert.Equal(windows[0], smooth.TT[50] / Cmb.TT[50], 1e-12);
        Assert.Equal(windows[1], smooth.EE[50] / Cmb.EE[50], 1e-12);
        Assert.Equal(windows[2], smooth.BB[50] / Cmb.BB[50], 1e-12);
        Assert.Equal(windows[3], smooth.TE[50] / Cmb.TE[50], 1e-12);
    }

    [Fact]
    public void The_model_is_a_possible_sky_with_its_first_peak_at_a_degree_of_arc()
    {
        var model = ModelSpectra.Cmb(25_000);
        var degrees = Enumerable.Range(0, model.MaxDegree + 1);

        Assert.InRange(degrees.MaxBy(l => model.TT[l] * AngularSpectra.BandPowerFactor(l)), 210, 230);
        Assert.All(degrees, l => Assert.True(model.TE[l] * model.TE[l] <= model.TT[l] * model.EE[l]));
    }
}
