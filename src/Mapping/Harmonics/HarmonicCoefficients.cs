using System.Numerics;

namespace PolActors.Mapping.Harmonics;

/// <summary>The a_ℓm of a real field, for degrees ℓ up to a limit and orders 0 ≤ m ≤ ℓ, in healpy's order.</summary>
internal sealed class HarmonicCoefficients(int maxDegree)
{
    public int MaxDegree => maxDegree;

    public Complex[] Values { get; } = new Complex[(maxDegree + 1) * (maxDegree + 2) / 2];

    public ref Complex this[int degree, int order] => ref Values[IndexOf(degree, order)];

    /// <summary>For each degree from the order up.</summary>
    public Span<Complex> OfOrder(int order) => Values.AsSpan(IndexOf(order, order), maxDegree + 1 - order);

    /// <summary>C_ℓ = Σ a_ℓm conj(b_ℓm) / (2ℓ + 1), over m from −ℓ to ℓ.</summary>
    public double[] CrossSpectrum(HarmonicCoefficients other)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(other.MaxDegree, maxDegree);
        var spectrum = new double[maxDegree + 1];
        for (var order = 0; order <= maxDegree; order++)
        {
            for (var degree = order; degree <= maxDegree; degree++)
            {
                var (a, b) = (this[degree, order], other[degree, order]);
                spectrum[degree] += (order == 0 ? 1 : 2) * (a.Real * b.Real + a.Imaginary * b.Imaginary);
            }
        }

        return [.. spectrum.Select((sum, degree) => sum / (2 * degree + 1))];
    }

    private int IndexOf(int degree, int order) => order * (2 * maxDegree + 1 - order) / 2 + degree;
}
