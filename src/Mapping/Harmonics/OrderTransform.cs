using System.Numerics;
using System.Runtime.CompilerServices;
using PolActors.Readout.Vectors;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// Between one order's T, E and B and a band's modes of I, Q and U. With the IAU's U, the fields of spin ±2 are
/// Q ∓ iU = −Σ (E ± iB)_ℓm ±₂Y_ℓm (Zaldarriaga and Seljak 1997, Phys. Rev. D 55, 1830). It serves one thread.
/// </summary>
internal sealed class OrderTransform<T>(RingBand band, SkyHarmonics sky) : IOrderTransform
    where T : struct, IDoubleLanes<T>
{
    private readonly LegendreSums<T> _sums = new(band, sky.MaxDegree);

    // "Plus" is spin 2 in the north and −2 in the south, or else spin 0; "minus" is the other way about.
    private readonly Mirrored[] _plusDegrees = new Mirrored[sky.MaxDegree + 1];
    private readonly Mirrored[] _minusDegrees = new Mirrored[sky.MaxDegree + 1];
    private readonly Mirrored[] _plusRings = new Mirrored[band.Pairs.Length];
    private readonly Mirrored[] _minusRings = new Mirrored[band.Pairs.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(int order)
    {
        var first = band.FirstPairWith(order);
        for (var degree = order; degree <= sky.MaxDegree; degree++)
        {
            _plusDegrees[degree] = new Mirrored(sky.T[degree, order], sky.T[degree, order]);
        }

        _sums.Synthesize(0, order, _plusDegrees, _plusRings.AsSpan(first));
        for (var pair = first; pair < _plusRings.Length; pair++)
        {
            band.Mode(0, pair, order) = _plusRings[pair];
        }

        if (sky is not { E: { } e, B: { } b })
        {
            return;
        }

        for (var degree = order; degree <= sky.MaxDegree; degree++)
        {
            var (plus, minus) = ToSpins(-e[degree, order], b[degree, order]);
            (_plusDegrees[degree], _minusDegrees[degree]) = (new Mirrored(plus, minus), new Mirrored(minus, plus));
        }

        _sums.Synthesize(2, order, _plusDegrees, _plusRings.AsSpan(first));
        _sums.Synthesize(-2, order, _minusDegrees, _minusRings.AsSpan(first));
        for (var pair = first; pair < _plusRings.Length; pair++)
        {
            var (northQ, northU) = FromSpins(_plusRings[pair].North, _minusRings[pair].North);
            var (southQ, southU) = FromSpins(_minusRings[pair].South, _plusRings[pair].South);
            band.Mode(1, pair, order) = new Mirrored(northQ, southQ);
            band.Mode(2, pair, order) = new Mirrored(northU, southU);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Analyze(int order)
    {
        var first = band.FirstPairWith(order);
        for (var pair = first; pair < _plusRings.Length; pair++)
        {
            _plusRings[pair] = band.Mode(0, pair, order);
        }

        _sums.Analyze(0, order, _plusRings.AsSpan(first), _plusDegrees);
        for (var degree = order; degree <= sky.MaxDegree; degree++)
        {
            sky.T[degree, order] += _plusDegrees[degree].North + _plusDegrees[degree].South;
        }

        if (sky is not { E: { } e, B: { } b })
        {
            return;
        }

        for (var pair = first; pair < _plusRings.Length; pair++)
        {
            var (q, u) = (band.Mode(1, pair, order), band.Mode(2, pair, order));
            var (north, south) = (ToSpins(q.North, u.North), ToSpins(q.South, u.South));
            _plusRings[pair] = new Mirrored(north.Plus, south.Minus);
            _minusRings[pair] = new Mirrored(north.Minus, south.Plus);
        }

        _sums.Analyze(2, order, _plusRings.AsSpan(first), _plusDegrees);
        _sums.Analyze(-2, order, _minusRings.AsSpan(first), _minusDegrees);
        for (var degree = Math.Max(order, 2); degree <= sky.MaxDegree; degree++)
        {
            var (plus, minus) = (_plusDegrees[degree], _minusDegrees[degree]);
            var (negatedE, shareOfB) = FromSpins(plus.North + minus.South, minus.North + plus.South);
            e[degree, order] -= negatedE;
            b[degree, order] += shareOfB;
        }
    }

    /// <summary>x ∓ iy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Complex Plus, Complex Minus) ToSpins(Complex x, Complex y) =>
        (x - TimesI(y), x + TimesI(y));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Complex X, Complex Y) FromSpins(Complex plus, Complex minus) =>
        ((plus + minus) * 0.5, TimesI(plus - minus) * 0.5);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex TimesI(Complex value) => new(-value.Imaginary, value.Real);
}
