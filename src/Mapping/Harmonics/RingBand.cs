using PolActors.Mapping.Sky;
using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Harmonics;

/// <summary>Pairs of rings, from the pole to the equator, that are transformed together, and their modes.</summary>
internal sealed class RingBand
{
    /// <summary>These bound the memory for modes, at the cost of setting up each recurrence for each band.</summary>
    private const int MaxPairsOfI = 512, MaxPolarizedPairs = 256;

    private readonly int[] _maxOrders;
    private readonly ComplexPair[][][] _modes;

    private RingBand(RingPair[] pairs, int maxDegree, ComplexPair[][][] modes)
    {
        (Pairs, _modes) = (pairs, modes);
        _maxOrders = [.. pairs.Select(pair => pair.MaxOrder(maxDegree))];
        var padding = Enumerable.Repeat(1.0, 2 * Avx512Doubles.Count);
        double[] versines = [.. pairs.Select(pair => pair.Versine), .. padding];
        Cosines = [.. versines.Select(versine => 1 - versine)];
        LogHalfSines = [.. versines.Select(versine => Math.Log(versine / 2) / 2)];
        LogHalfCosines = [.. versines.Select(versine => Math.Log(1 - versine / 2) / 2)];
    }

    public RingPair[] Pairs { get; }

    /// <summary>cos θ. Like the next two, it runs on for two registers past the last pair.</summary>
    public double[] Cosines { get; }

    /// <summary>ln sin(θ/2).</summary>
    public double[] LogHalfSines { get; }

    /// <summary>ln cos(θ/2).</summary>
    public double[] LogHalfCosines { get; }

    public int MaxOrder => _maxOrders[^1];

    /// <summary>The bands share their room for modes, so each must be done with before the next.</summary>
    public static IEnumerable<RingBand> Split(RingPair[] pairs, int maxDegree, int stokesCount)
    {
        var maxPairs = stokesCount == 1 ? MaxPairsOfI : MaxPolarizedPairs;
        ComplexPair[][] Allocate(int _) =>
            [.. pairs.Take(maxPairs).Select(_ => GC.AllocateUninitializedArray<ComplexPair>(maxDegree + 1))];

        ComplexPair[][][] modes = [.. Enumerable.Range(0, stokesCount).Select(Allocate)];
        return pairs.Chunk(maxPairs).Select(band => new RingBand(band, maxDegree, modes));
    }

    /// <summary>The first pair that is far enough from the pole for this order to matter.</summary>
    public int FirstPairWith(int order) => _maxOrders.AsSpan().IndexOfAnyInRange(order, int.MaxValue);

    public Span<ComplexPair> Modes(int stokes, int pair) => _modes[stokes][pair].AsSpan(0, _maxOrders[pair] + 1);

    public ref ComplexPair Mode(int stokes, int pair, int order) => ref _modes[stokes][pair][order];
}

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
