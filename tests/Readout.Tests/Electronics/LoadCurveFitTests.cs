using PolActors.Numerics;
using PolActors.Readout.Bolometers;
using PolActors.Readout.Electronics;
using PolActors.Readout.Fitting;
using PolActors.Readout.Instruments;

namespace PolActors.Readout.Tests.Electronics;

public sealed class LoadCurveFitTests
{
    private const double LoadOhm = 60e6;

    private static readonly Thermistor Lit = new() { ConductanceWPerK = 35e-12, Beta = 2, OpticalW = 1e-12 };

    [Fact]
    public void A_small_bias_sees_a_plain_divider()
    {
        var ohm = 100 * Math.Exp(Math.Sqrt(41.8 / 0.27));

        Assert.Equal(ohm / (ohm + LoadOhm), new Thermistor().VoltsAt(1e-6, LoadOhm) / 1e-6, 1e-8);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.3)]
    public void The_responsivity_is_the_change_in_volts_for_a_little_more_light(double biasV)
    {
        var volts = Lit.VoltsAt(biasV, LoadOhm);
        var slope = ((Lit with { OpticalW = 1e-12 + 1e-17 }).VoltsAt(biasV, LoadOhm) - volts) / 1e-17;

        Assert.Equal(1, Lit.ResponsivityAt(volts * (biasV - volts) / LoadOhm, LoadOhm) / slope, 1e-4);
    }

    [Fact]
    public void A_sweep_made_from_temperatures_gives_back_the_conductance_and_the_light()
    {
        // From T, the power and the resistance are explicit, so this shares no solver with the fit.
        var random = new SeededRandom(1);
        var points = Enumerable.Range(-2000, 4001).Select(k =>
        {
            var powerW = 8e-12 * Math.Pow(k / 2000.0, 2);
            var kelvin = Math.Cbrt(Math.Pow(0.27, 3) + (3 * 0.27 * 0.27 * (powerW + 1e-12) / 35e-12));
            var ohm = 100 * Math.Exp(Math.Sqrt(41.8 / kelvin));
            var amps = Math.Sign(k) * Math.Sqrt(powerW / ohm);
            return (BiasV: amps * (ohm + LoadOhm), Volts: 0.01 + (100 * amps * ohm) + (1e-3 * random.NextGaussian()));
        }).ToList();

        var fit = LoadCurveFit.Of(
            [.. points.Select(at => at.BiasV)], [.. points.Select(at => at.Volts)], ThermistorCircuit.Default)!;

        Assert.Null(fit.Warning);
        Assert.Equal(35e-12, fit.ConductanceWPerK.Value, 0.5e-12);
        Assert.Equal(2, fit.Beta.Value, 0.05);
        Assert.Equal(1e-12, fit.OpticalW.Value, 0.03e-12);
    }

    [Fact]
    public void A_fixed_resistor_gets_a_reason()
    {
        var random = new SeededRandom(1);
        double[] biasV = [.. Enumerable.Range(-500, 1001).Select(k => k * 1e-4)];
        var volts = Array.ConvertAll(biasV, bias => (10 * bias) + (1e-3 * random.NextGaussian()));

        Assert.Contains(
            LoadCurveFit.Of(biasV, volts, ThermistorCircuit.Default)!.Warning?.Kind,
            new FitWarningKind?[] { FitWarningKind.TooLittleCoverage, FitWarningKind.ModelDoesNotFit });
    }
}
