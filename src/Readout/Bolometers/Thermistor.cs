using MathNet.Numerics.RootFinding;

namespace PolActors.Readout.Bolometers;

/// <summary>
/// A semiconductor bolometer in its steady state: R(T) = R₀ exp √(Δ / T) (Efros-Shklovskii hopping), linked to a bath
/// by G(T) = G₀ (T / T_bath)^β. The defaults are plausible for NTD germanium at 145 GHz.
/// </summary>
internal sealed record Thermistor
{
    public double R0Ohm { get; init; } = 100;

    public double DeltaK { get; init; } = 41.8;

    public double BathK { get; init; } = 0.27;

    /// <summary>G₀, at the bath's temperature.</summary>
    public double ConductanceWPerK { get; init; } = 20e-12;

    public double Beta { get; init; } = 1.5;

    /// <summary>The absorbed optical power.</summary>
    public double OpticalW { get; init; }

    public double ResistanceOhmAt(double kelvin) => R0Ohm * Math.Exp(Math.Sqrt(DeltaK / kelvin));

    public double KelvinAtResistance(double ohm) => DeltaK / Math.Pow(Math.Log(ohm / R0Ohm), 2);

    /// <summary>α = d ln R / dT.</summary>
    public double AlphaPerKAt(double kelvin) => -Math.Sqrt(DeltaK / kelvin) / (2 * kelvin);

    public double ConductanceAt(double kelvin) => ConductanceWPerK * Math.Pow(kelvin / BathK, Beta);

    /// <summary>Solves the power balance P_electrical + P_optical = ∫ G dT, from the bath to T.</summary>
    public double KelvinAtPower(double electricalW) =>
        BathK * Math.Pow(1 + ((Beta + 1) * (electricalW + OpticalW) / (ConductanceWPerK * BathK)), 1 / (Beta + 1));

    /// <summary>The volts across it, in series with the load resistors. NaN if it has no steady state.</summary>
    public double VoltsAt(double biasV, double loadOhm)
    {
        // With a fraction s of the bias across it, it dissipates 4 s (1 − s) times a matched load's power.
        double Fraction(double electricalW) => 1 / (1 + (loadOhm / ResistanceOhmAt(KelvinAtPower(electricalW))));
        var maxW = biasV * biasV / (4 * loadOhm);
        double Imbalance(double part)
        {
            var fraction = Fraction(part * maxW);
            return (4 * fraction * (1 - fraction)) - part;
        }

        return double.IsFinite(Imbalance(0) + Imbalance(1))
            && Brent.TryFindRoot(Imbalance, 0, 1 + 1e-9, accuracy: 1e-13, maxIterations: 500, out var balanced)
            ? biasV * Fraction(maxW * balanced)
            : double.NaN;
    }

    /// <summary>
    /// dV/dQ at zero frequency, in V/W: α V L / (G − α P (2L − 1)), where α = d ln R / dT and L = load / (load + R).
    /// It is negative, since light lowers the resistance.
    /// </summary>
    public double ResponsivityAt(double electricalW, double loadOhm)
    {
        var kelvin = KelvinAtPower(electricalW);
        var (ohm, alpha) = (ResistanceOhmAt(kelvin), AlphaPerKAt(kelvin));
        var loadFraction = loadOhm / (loadOhm + ohm);
        return alpha * Math.Sqrt(electricalW * ohm) * loadFraction
            / (ConductanceAt(kelvin) - (alpha * electricalW * ((2 * loadFraction) - 1)));
    }
}
