using PolActors.Mapping.Sky;

namespace PolActors.Mapping.Harmonics;

/// <summary>I alone, or I, Q and U in the IAU convention, for the whole sphere in RING order. A cut is zeros.</summary>
internal sealed class RingMaps
{
    public RingMaps(int nside, bool isPolarized)
    {
        Healpix.CheckNside(nside);
        Nside = nside;
        Stokes = [.. Enumerable.Range(0, isPolarized ? 3 : 1).Select(_ => new double[Healpix.PixelCount(nside)])];
    }

    public int Nside { get; }

    public double[][] Stokes { get; }

    public bool IsPolarized => Stokes.Length > 1;

    /// <summary>A cut sky from some pixels' values. One that is not finite is cut, and Q and U go together.</summary>
    /// <param name="valueAt">Takes an index of <paramref name="nestedPixels"/>.</param>
    public static RingMaps FromPixels(
        int nside, ReadOnlySpan<int> nestedPixels, Func<int, (double I, double Q, double U)> valueAt)
    {
        var maps = new RingMaps(nside, isPolarized: true);
        for (var at = 0; at < nestedPixels.Length; at++)
        {
            var (pixel, (i, q, u)) = (Healpix.NestedToRing(nside, nestedPixels[at]), valueAt(at));
            maps.Stokes[0][pixel] = double.IsFinite(i) ? i : 0;
            (maps.Stokes[1][pixel], maps.Stokes[2][pixel]) = double.IsFinite(q + u) ? (q, u) : (0, 0);
        }

        return maps;
    }

    public SkyMap ToSkyMap()
    {
        var pixels = new SkyPixel[Healpix.PixelCount(Nside)];
        for (var nested = 0; nested < pixels.Length; nested++)
        {
            var pixel = Healpix.NestedToRing(Nside, nested);
            pixels[nested] = IsPolarized
                ? new SkyPixel((float)Stokes[0][pixel], (float)Stokes[1][pixel], (float)Stokes[2][pixel])
                : new SkyPixel((float)Stokes[0][pixel], 0, 0);
        }

        return new SkyMap(Nside, pixels);
    }
}
