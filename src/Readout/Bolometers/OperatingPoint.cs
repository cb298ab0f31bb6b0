namespace PolActors.Readout.Bolometers;

/// <summary>
/// A biased thermistor and its intrinsic noise well below its poles (Mather 1982, Applied Optics 21, 1125). Each NEP is
/// in W/√Hz of absorbed power.
/// </summary>
internal sealed record OperatingPoint(Thermistor Thermistor, double LoadOhm, double ElectricalW)
{
    private const double FourK = 4 * Blackbody.BoltzmannJPerK;
    private const int SearchedDecades = 4, StepsPerDecade = 50;

    public double Kelvin => Thermistor.KelvinAtPower(ElectricalW);

    public double Ohm => Thermistor.ResistanceOhmAt(Kelvin);

    public double BiasV => Math.Sqrt(ElectricalW / Ohm) * (Ohm + LoadOhm);

    public double ResponsivityVPerW => Thermistor.ResponsivityAt(ElectricalW, LoadOhm);

    /// <summary>√(4 k T² G F), where F ≤ 1 corrects for the temperature gradient along the link.</summary>
    public double PhononNep
    {
        get
        {
            var (ratio, beta) = (Thermistor.BathK / Kelvin, Thermistor.Beta);
            double Integral(double power) => (1 - Math.Pow(ratio, power + 1)) / (power + 1);
            var gradient = ratio > 1 - 1e-9 ? 1 : Integral((2 * beta) + 2) / Integral(beta);
            return Math.Sqrt(FourK * Kelvin * Kelvin * Thermistor.ConductanceAt(Kelvin) * gradient);
        }
    }

    /// <summary>
    /// √(4 k P [T + T_bath (R / load) (1 + L)²]) / |L| with the loop gain L = α P / G: the thermistor's, lowered by
    /// electrothermal feedback, and that of load resistors at the bath's temperature.
    /// </summary>
    public double JohnsonNep
    {
        get
        {
            var loopGain = Thermistor.AlphaPerKAt(Kelvin) * ElectricalW / Thermistor.ConductanceAt(Kelvin);
            var loadK = Thermistor.BathK * Ohm / LoadOhm * Math.Pow(1 + loopGain, 2);
            return Math.Sqrt(FourK * ElectricalW * (Kelvin + loadK)) / Math.Abs(loopGain);
        }
    }

    public static OperatingPoint AtBias(Thermistor thermistor, double loadOhm, double biasV)
    {
        var volts = thermistor.VoltsAt(biasV, loadOhm);
        return new OperatingPoint(thermistor, loadOhm, volts * (biasV - volts) / loadOhm);
    }

    /// <summary>The bias with the least noise. The minimum is so broad that a coarse search finds it.</summary>
    public static OperatingPoint AtOptimalBias(Thermistor thermistor, double loadOhm, double amplifierVPerRootHz)
    {
        var typicalW = (thermistor.ConductanceWPerK * thermistor.BathK) + thermistor.OpticalW;
        return Enumerable.Range(-SearchedDecades * StepsPerDecade, (SearchedDecades + 1) * StepsPerDecade)
            .Select(
                step => new OperatingPoint(thermistor, loadOhm, typicalW * double.Exp10((double)step / StepsPerDecade)))
            .MinBy(at => double.Hypot(at.PhononNep, double.Hypot(at.JohnsonNep, at.NepOf(amplifierVPerRootHz))))!;
    }

    public double NepOf(double voltsPerRootHz) => voltsPerRootHz / Math.Abs(ResponsivityVPerW);
}
