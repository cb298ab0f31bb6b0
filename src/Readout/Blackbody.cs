namespace PolActors.Readout;

/// <summary>Thermal light in one mode: one polarization of a beam whose throughput is λ².</summary>
internal static class Blackbody
{
    public const double PlanckJS = 6.62607015e-34, BoltzmannJPerK = 1.380649e-23; // Exact in the SI.
    public const double CmbK = 2.7255; // Fixsen 2009, ApJ 707, 916.

    /// <summary>
    /// n = 1 / (e^(hν/kT) − 1) (Jones et al. eq. A.2): 0 at 0 K, and −1 at an ideal amplifier's −0 K.
    /// </summary>
    public static double Occupation(double frequencyHz, double kelvin) =>
        1 / double.ExpM1(PlanckJS * frequencyHz / (BoltzmannJPerK * kelvin));

    /// <summary>d(hν n)/dT = k x² n (n + 1) with x = hν/kT, in W/Hz/K.</summary>
    public static double PowerDerivativeAt(double frequencyHz, double kelvin)
    {
        var (x, n) = (PlanckJS * frequencyHz / (BoltzmannJPerK * kelvin), Occupation(frequencyHz, kelvin));
        return BoltzmannJPerK * x * x * n * (n + 1);
    }
}
