namespace PolActors.Mapping.Harmonics;

/// <summary>The part of a sky that was seen, and how much each pixel of it counts.</summary>
/// <param name="maps">NaN where unseen. <see cref="PseudoSpectra"/> weights them in place.</param>
/// <param name="weights">In RING order; null for 1 everywhere.</param>
internal sealed class CutSky(RingMaps maps, double[]? weights)
{
    /// <summary>The maps, their residual, the weights and the coefficients up to the usual degree.</summary>
    public const int BytesPerPixel = 80;

    public int Nside => maps.Nside;

    public bool IsPolarized => maps.IsPolarized;

    /// <summary>The sphere's mean of the squared weight of I, and of Q: the share of the power that is left.</summary>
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
