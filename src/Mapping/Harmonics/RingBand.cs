using PolActors.Numerics.Simd;

namespace PolActors.Mapping.Harmonics;

/// <summary>Pairs of rings, from the pole to the equator, that are transformed together, and their modes.</summary>
internal sealed class RingBand
{
    /// <summary>
    /// These bound the memory for modes, at the cost of setting each recurrence up again for each band.
    /// </summary>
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
        ComplexPair[][] Room(int _) =>
            [.. pairs.Take(maxPairs).Select(_ => GC.AllocateUninitializedArray<ComplexPair>(maxDegree + 1))];

        ComplexPair[][][] modes = [.. Enumerable.Range(0, stokesCount).Select(Room)];
        return pairs.Chunk(maxPairs).Select(band => new RingBand(band, maxDegree, modes));
    }

    /// <summary>The first pair that is far enough from the pole to feel this order.</summary>
    public int FirstPairWith(int order) => _maxOrders.AsSpan().IndexOfAnyInRange(order, int.MaxValue);

    public Span<ComplexPair> Modes(int stokes, int pair) => _modes[stokes][pair].AsSpan(0, _maxOrders[pair] + 1);

    public ref ComplexPair Mode(int stokes, int pair, int order) => ref _modes[stokes][pair][order];
}
