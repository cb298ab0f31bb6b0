using System.Numerics;
using PolActors.Numerics.Simd;
using static PolActors.Mapping.Harmonics.ComplexPair;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// Between E and B and the modes of Q and U. With the IAU's U, the fields of spin ±2 are
/// Q ∓ iU = −Σ (E ± iB)_ℓm ±₂Y_ℓm (Zaldarriaga and Seljak 1997, Phys. Rev. D 55, 1830). As λ_ℓ of spin −s at π − θ is
/// (−1)^(ℓ+m) λ_ℓ of spin s at θ, one recurrence serves spin s in the north and −s in the south.
/// </summary>
internal sealed class PolarizationTransform<T>(RingBand band, HarmonicCoefficients e, HarmonicCoefficients b)
    : IOrderTransform
    where T : struct, IDoubleLanes<T>
{
    private readonly LegendreRecurrence _recurrence = new(e.MaxDegree);
    private readonly LegendreSums<T> _sums = new(band);

    // "Plus" is spin 2 in the north and −2 in the south; "minus" is the other way about.
    private readonly ComplexPair[] _plusTerms = new ComplexPair[e.MaxDegree + 1];
    private readonly ComplexPair[] _minusTerms = new ComplexPair[e.MaxDegree + 1];
    private readonly ComplexPair[] _plusRings = new ComplexPair[band.Pairs.Length];
    private readonly ComplexPair[] _minusRings = new ComplexPair[band.Pairs.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(int order)
    {
        for (int at = 0, degree = Math.Max(order, 2); degree <= e.MaxDegree; at++, degree++)
        {
            var ((plus, minus), parity) = (ToSpins(-e[degree, order], b[degree, order]), Parity(degree, order));
            _plusTerms[at] = new ComplexPair(plus, Scaled(minus, parity));
            _minusTerms[at] = new ComplexPair(minus, Scaled(plus, parity));
        }

        var first = band.FirstPairWith(order);
        _recurrence.Set(spin: 2, order);
        _sums.Synthesize(_recurrence, _plusTerms, _plusRings.AsSpan(first));
        _recurrence.Set(spin: -2, order);
        _sums.Synthesize(_recurrence, _minusTerms, _minusRings.AsSpan(first));
        for (var pair = first; pair < _plusRings.Length; pair++)
        {
            var (northQ, northU) = FromSpins(_plusRings[pair].First, _minusRings[pair].First);
            var (southQ, southU) = FromSpins(_minusRings[pair].Second, _plusRings[pair].Second);
            band.Mode(1, pair, order) = new ComplexPair(northQ, southQ);
            band.Mode(2, pair, order) = new ComplexPair(northU, southU);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Analyze(int order)
    {
        var first = band.FirstPairWith(order);
        for (var pair = first; pair < _plusRings.Length; pair++)
        {
            var (q, u) = (band.Mode(1, pair, order), band.Mode(2, pair, order));
            var (north, south) = (ToSpins(q.First, u.First), ToSpins(q.Second, u.Second));
            _plusRings[pair] = new ComplexPair(north.Plus, south.Minus);
            _minusRings[pair] = new ComplexPair(north.Minus, south.Plus);
        }

        _recurrence.Set(spin: 2, order);
        _sums.Analyze(_recurrence, _plusRings.AsSpan(first), _plusTerms);
        _recurrence.Set(spin: -2, order);
        _sums.Analyze(_recurrence, _minusRings.AsSpan(first), _minusTerms);
        for (int at = 0, degree = Math.Max(order, 2); degree <= e.MaxDegree; at++, degree++)
        {
            var parity = Parity(degree, order);
            var (plus, minus) = (_plusTerms[at].Times(1, parity), _minusTerms[at].Times(1, parity));
            var (negatedE, shareOfB) = FromSpins(plus.First + minus.Second, minus.First + plus.Second);
            e[degree, order] -= negatedE;
            b[degree, order] += shareOfB;
        }
    }

    private static int Parity(int degree, int order) => 1 - 2 * ((degree + order) & 1);

    /// <summary>x ∓ iy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Complex Plus, Complex Minus) ToSpins(Complex x, Complex y) => (x - TimesI(y), x + TimesI(y));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Complex X, Complex Y) FromSpins(Complex plus, Complex minus) =>
        (Scaled(plus + minus, 0.5), Scaled(TimesI(plus - minus), 0.5));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex TimesI(Complex value) => new(-value.Imaginary, value.Real);
}
