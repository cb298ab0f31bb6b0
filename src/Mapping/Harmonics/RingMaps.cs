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

/// <summary>The observed part of a sky with its pixel weights, for pseudo-Cℓ (Hivon et al. 2002, ApJ 567, 2).</summary>
/// <param name="maps">NaN where unseen. <see cref="PseudoSpectra"/> weights them in place.</param>
/// <param name="weights">In RING order; null for 1 everywhere.</param>
internal sealed class CutSky(RingMaps maps, double[]? weights)
{
    /// <summary>The maps, their residual, the weights and the coefficients up to the default degree.</summary>
    public const int BytesPerPixel = 80;

    public int Nside => maps.Nside;

    public bool IsPolarized => maps.IsPolarized;

    /// <summary>f_sky for I and for Q: the mean squared weight over the sphere.</summary>
    public double[] SkyFractions { get; } =
        [.. maps.Stokes.Take(2).Select(map => SumOverSeen(map, weights, (weight, _) => weight * weight) / map.Length)];

    /// <summary>Takes out the weighted mean of I, which the cut would spread over all degrees.</summary>
    public void SubtractMean()
    {
        var map = maps.Stokes[0];
        var weightSum = SumOverSeen(map, weights, (weight, _) => weight);
        var mean = weightSum > 0 ? SumOverSeen(map, weights, (weight, value) => weight * value) / weightSum : 0;
        foreach (ref var value in map.AsSpan())
        {
            value -= mean;
        }
    }

    /// <summary>The spectra of weight times sky, as healpy's <c>anafast</c>. Call it once.</summary>
    public AngularSpectra PseudoSpectra(HarmonicTransform transform, int maxDegree, int iterations)
    {
        foreach (var map in maps.Stokes)
        {
            for (var pixel = 0; pixel < map.Length; pixel++)
            {
                map[pixel] = double.IsNaN(map[pixel]) ? 0 : map[pixel] * (weights?[pixel] ?? 1);
            }
        }

        return transform.Analyze(maps, maxDegree, iterations).Spectra();
    }

    private static double SumOverSeen(double[] map, double[]? weights, Func<double, double, double> term) =>
        map.Select((value, pixel) => double.IsNaN(value) ? 0 : term(weights?[pixel] ?? 1, value)).Sum();
}
