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

/// <summary>A sky's T, E and B, with healpy's signs. A sky with no polarization has neither E nor B.</summary>
internal sealed class SkyHarmonics(int maxDegree, bool isPolarized)
{
    public int MaxDegree => maxDegree;

    public HarmonicCoefficients T { get; } = new(maxDegree);

    public HarmonicCoefficients? E { get; } = isPolarized ? new(maxDegree) : null;

    public HarmonicCoefficients? B { get; } = isPolarized ? new(maxDegree) : null;

    /// <summary>The auto spectra, or the cross spectra with another sky, where TE is this T with its E.</summary>
    public AngularSpectra Spectra(SkyHarmonics? other = null)
    {
        other ??= this;
        return new AngularSpectra(Cross(T, other.T), Cross(E, other.E), Cross(B, other.B), Cross(T, other.E));
    }

    private double[] Cross(HarmonicCoefficients? first, HarmonicCoefficients? second) =>
        first is null || second is null ? new double[maxDegree + 1] : first.CrossSpectrum(second);
}

/// <summary>C_ℓ in K², for each degree ℓ from 0.</summary>
internal sealed record AngularSpectra(double[] TT, double[] EE, double[] BB, double[] TE)
{
    public int MaxDegree => TT.Length - 1;

    /// <summary>D_ℓ / C_ℓ = ℓ (ℓ + 1) / 2π.</summary>
    public static double BandPowerFactor(int degree) => degree * (degree + 1.0) / Math.Tau;

    /// <summary>As seen through a Gaussian beam (Challinor et al. 2000, Phys. Rev. D 62, 123002).</summary>
    public AngularSpectra Smoothed(double fwhmArcmin)
    {
        var variance = Math.Pow(double.DegreesToRadians(fwhmArcmin / 60), 2) / (8 * Math.Log(2));
        double[] Smooth(double[] spectrum, int polarizedFields) =>
        [
            .. spectrum.Select((power, degree) =>
                power * Math.Exp(-variance * Math.Max(0, degree * (degree + 1.0) - 2 * polarizedFields))),
        ];

        return new AngularSpectra(Smooth(TT, 0), Smooth(EE, 2), Smooth(BB, 2), Smooth(TE, 1));
    }
}
