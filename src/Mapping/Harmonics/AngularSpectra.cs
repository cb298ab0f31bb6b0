namespace PolActors.Mapping.Harmonics;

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
