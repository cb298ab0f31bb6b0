namespace PolActors.Mapping.Harmonics;

/// <summary>A sky's T, E and B, with healpy's signs. A sky with no polarization has neither E nor B.</summary>
internal sealed class SkyHarmonics(int maxDegree, bool isPolarized)
{
    public int MaxDegree => maxDegree;

    public HarmonicCoefficients T { get; } = new(maxDegree);

    public HarmonicCoefficients? E { get; } = isPolarized ? new(maxDegree) : null;

    public HarmonicCoefficients? B { get; } = isPolarized ? new(maxDegree) : null;

    /// <summary>
    /// The sky's spectra, or those of its product with another: TE is then this T with the other's E.
    /// </summary>
    public AngularSpectra Spectra(SkyHarmonics? other = null)
    {
        other ??= this;
        return new AngularSpectra(Cross(T, other.T), Cross(E, other.E), Cross(B, other.B), Cross(T, other.E));
    }

    private double[] Cross(HarmonicCoefficients? first, HarmonicCoefficients? second) =>
        first is null || second is null ? new double[maxDegree + 1] : first.CrossSpectrum(second);
}
