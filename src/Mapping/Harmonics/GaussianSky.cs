using System.Numerics;
using PolActors.Mapping.Sky;
using PolActors.Numerics;

namespace PolActors.Mapping.Harmonics;

/// <summary>A random sky with given spectra. A seed gives the same large scales at every resolution.</summary>
internal static class GaussianSky
{
    /// <summary>The coefficients, the map in doubles and its copy in floats.</summary>
    public const int BytesPerPixel = 60;

    /// <summary>Keeps these numbers apart from the noise that is drawn from the same seed.</summary>
    private const long Stream = 0x534B59;

    /// <summary>The sky at the pixels' centres, up to the spectra's last degree or 3 nside − 1.</summary>
    public static SkyMap Map(AngularSpectra spectra, int nside, long seed, CancellationToken interrupt = default)
    {
        var maxDegree = Math.Min(spectra.MaxDegree, HarmonicTransform.DefaultMaxDegree(nside));
        var sky = Draw(spectra, maxDegree, seed);
        return new HarmonicTransform(Interrupt: interrupt).Synthesize(sky, nside).ToSkyMap();
    }

    public static SkyHarmonics Draw(AngularSpectra spectra, int maxDegree, long seed)
    {
        var sky = new SkyHarmonics(maxDegree, isPolarized: true);
        for (var degree = 0; degree <= Math.Min(maxDegree, spectra.MaxDegree); degree++)
        {
            // The Cholesky factor of the covariance of T and E.
            var t = Math.Sqrt(spectra.TT[degree]);
            var eWithT = t > 0 ? spectra.TE[degree] / t : 0;
            var eAlone = Math.Sqrt(Math.Max(0, spectra.EE[degree] - eWithT * eWithT));
            var b = Math.Sqrt(spectra.BB[degree]);
            var random = new SeededRandom(Stream, seed, degree);
            for (var order = 0; order <= degree; order++)
            {
                var shared = Unit(random, order);
                sky.T[degree, order] = t * shared;
                if (degree >= 2)
                {
                    sky.E![degree, order] = eWithT * shared + eAlone * Unit(random, order);
                    sky.B![degree, order] = b * Unit(random, order);
                }
            }
        }

        return sky;
    }

    private static Complex Unit(SeededRandom random, int order) => order == 0
        ? random.NextGaussian()
        : new Complex(random.NextGaussian(), random.NextGaussian()) * Math.Sqrt(0.5);
}
