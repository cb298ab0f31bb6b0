using PolActors.Mapping.Sky;

namespace PolActors.Mapping.Harmonics;

/// <summary>A northern ring of pixels and its mirror image, which share their Legendre functions.</summary>
/// <param name="Ring">From 1 at the pole to 2 nside on the equator.</param>
internal readonly record struct RingPair(int Nside, int Ring)
{
    public int Length => 4 * FacePixel.QuarterLength(Nside, Ring);

    /// <summary>Whether the first pixel lies half a pixel east of longitude 0, and not on it.</summary>
    public bool IsShifted => Ring < Nside || (Ring - Nside) % 2 == 0;

    /// <summary>1 − cos θ, which keeps its digits near the pole.</summary>
    public double Versine => Ring < Nside ? Ring * Ring / (3.0 * Nside * Nside) : (2.0 * Ring - Nside) / (3 * Nside);

    public static IEnumerable<RingPair> All(int nside) =>
        Enumerable.Range(1, 2 * nside).Select(ring => new RingPair(nside, ring));

    public Span<double> North(double[] map) => map.AsSpan(FacePixel.FirstOfRing(Nside, Ring), Length);

    /// <summary>Empty on the equator.</summary>
    public Span<double> South(double[] map) =>
        Ring == 2 * Nside ? [] : map.AsSpan(FacePixel.FirstOfRing(Nside, 4 * Nside - Ring), Length);

    public bool IsZeroIn(double[] map) => !North(map).ContainsAnyExcept(0) && !South(map).ContainsAnyExcept(0);

    /// <summary>
    /// Past m = ℓ sin θ a harmonic dies as an Airy function of width ∛ℓ. Ten widths on, it is below 10⁻¹².
    /// </summary>
    public int MaxOrder(int maxDegree) => (int)Math.Min(
        maxDegree, maxDegree * Math.Sqrt(Versine * (2 - Versine)) + 10 * Math.Cbrt(maxDegree) + 4);
}
