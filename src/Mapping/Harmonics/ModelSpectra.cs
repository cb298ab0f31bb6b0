namespace PolActors.Mapping.Harmonics;

/// <summary>
/// Spectra with the look of ΛCDM, from a smooth formula: a plateau, damped acoustic peaks with E a quarter period out
/// of step with T, a reionization bump and lensing's B. They are for simulations, and no fit to any measurement.
/// </summary>
internal static class ModelSpectra
{
    private const double FirstPeakDegree = 220;
    private const double PeakSpacing = 302;

    public static AngularSpectra Cmb(int maxDegree)
    {
        double[] Tabulate(Func<double, double> bandPowerMicroK2) =>
        [
            .. Enumerable.Range(0, maxDegree + 1).Select(degree =>
                degree < 2 ? 0 : 1e-12 * bandPowerMicroK2(degree) / AngularSpectra.BandPowerFactor(degree)),
        ];

        return new AngularSpectra(Tabulate(TT), Tabulate(EE), Tabulate(BB), Tabulate(TE));
    }

    private static double Phase(double degree) => Math.Tau * (degree - FirstPeakDegree) / PeakSpacing;

    private static double Bell(double distance, double width) => Math.Exp(-Math.Pow(distance / width, 2));

    private static double Rise(double degree, double knee, double power) => 1 / (1 + Math.Pow(knee / degree, power));

    private static double TT(double degree) =>
        (900 + 1900 * Rise(degree, 90, 2)) * Math.Exp(-Math.Pow(degree / 1150, 1.7))
        * (1 + 0.22 * Rise(degree, 300, 4) * Math.Cos(Phase(degree)))
        + 3200 * Bell(degree - FirstPeakDegree, 105);

    private static double EE(double degree) =>
        0.035 * Bell(degree - 3, 5)
        + 60 * Rise(degree, 720, 2.4) * Bell(degree, 1350) * (1 - 0.55 * Math.Cos(Phase(degree)));

    private static double BB(double degree) => 0.17 * Rise(degree, 600, 2) * Bell(degree, 1900);

    /// <summary>A correlation coefficient times √(TT EE), so that some sky has these spectra.</summary>
    private static double TE(double degree) =>
        (0.5 * Bell(degree, 15) + Rise(degree, 50, 3) * (0.5 * Math.Sin(Phase(degree)) - 0.1))
        * Math.Sqrt(TT(degree) * EE(degree));
}
