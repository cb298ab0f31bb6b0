using System.Numerics;
using PolActors.Numerics.Simd;
using static PolActors.Mapping.Harmonics.ComplexPair;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// Between T and the modes of I. With the <see cref="LegendreRecurrence"/>'s q and ℓ = m + 2k, λ_ℓ₊₁ = x q_k and
/// λ_ℓ = ε_ℓ₊₁ q_k + ε_ℓ q_k₋₁. So two sums over q give the parts that are even and odd about the equator.
/// </summary>
internal sealed class IntensityTransform<T>(RingBand band, HarmonicCoefficients t) : IOrderTransform
    where T : struct, IDoubleLanes<T>
{
    private readonly LegendreRecurrence _recurrence = new(t.MaxDegree);
    private readonly LegendreSums<T> _sums = new(band);
    private readonly ComplexPair[] _terms = new ComplexPair[t.MaxDegree / 2 + 1];
    private readonly ComplexPair[] _rings = new ComplexPair[band.Pairs.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(int order)
    {
        _recurrence.Set(spin: 0, order);
        var (first, epsilon) = (band.FirstPairWith(order), _recurrence.Epsilons);
        var degrees = t.OfOrder(order);
        for (var at = 0; at < degrees.Length; at += 2)
        {
            var odd = at + 1 < degrees.Length ? degrees[at + 1] : Complex.Zero;
            var next = at + 2 < degrees.Length ? degrees[at + 2] : Complex.Zero;
            _terms[at / 2] = new ComplexPair(Scaled(degrees[at], epsilon[at + 1]) + Scaled(next, epsilon[at + 2]), odd);
        }

        _sums.Synthesize(_recurrence, _terms, _rings.AsSpan(first));
        for (var pair = first; pair < _rings.Length; pair++)
        {
            var (even, odd) = _rings[pair].Times(1, band.Cosines[pair]);
            band.Mode(0, pair, order) = new ComplexPair(even + odd, even - odd);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Analyze(int order)
    {
        _recurrence.Set(spin: 0, order);
        var (first, epsilon) = (band.FirstPairWith(order), _recurrence.Epsilons);
        for (var pair = first; pair < _rings.Length; pair++)
        {
            var (north, south) = band.Mode(0, pair, order);
            _rings[pair] = new ComplexPair(north + south, Scaled(north - south, band.Cosines[pair]));
        }

        _sums.Analyze(_recurrence, _rings.AsSpan(first), _terms);
        var degrees = t.OfOrder(order);
        var below = Complex.Zero;
        for (var at = 0; at < degrees.Length; at += 2)
        {
            var (even, odd) = _terms[at / 2];
            degrees[at] += Scaled(even, epsilon[at + 1]) + Scaled(below, epsilon[at]);
            below = even;
            if (at + 1 < degrees.Length)
            {
                degrees[at + 1] += odd;
            }
        }
    }
}
