using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using PolActors.Readout.Bolometers;
using PolActors.Readout.Instruments;
using PolActors.Readout.Optics;
using PolActors.Readout.Photons;

namespace PolActors.Readout.Tests.Photons;

public class PhotonNoiseTests
{
    private const double FrequencyHz = 145e9, PhotonJ = Blackbody.PlanckJS * FrequencyHz, K = Blackbody.BoltzmannJPerK;

    private static readonly Loading TenKelvin = new() { Sources = [new("load", 10)], Efficiency = 0.3 };

    [Fact]
    public void The_check_values_come_out()
    {
        var (occupation, powerW, nep) = new Absorber(TenKelvin, Bandpass.Flat(145, 45), Leakage: 0.05).AtBandCentre();

        Assert.Equal(0.994536, occupation, 5e-7);
        Assert.Equal(1.28997e-12, powerW, 5e-18);
        Assert.Equal(1.79396e-17, nep, 5e-23);
    }

    // The values are scipy.integrate.quad's.
    [Fact]
    public void The_band_is_integrated()
    {
        var light = new Absorber(TenKelvin, Bandpass.Flat(145, 45));

        Assert.Equal(1, light.PowerW / 1.29054183e-12, 1e-7);
        Assert.Equal(1, double.Hypot(light.ShotNep, light.BoseNep) / 1.79255401e-17, 1e-7);
        Assert.Equal(1, light.WattsPerCmbK / 1.11273431e-13, 1e-7);
    }

    [Fact]
    public void A_pairs_covariance_has_the_corrected_entries() => Gen.Double[0.01, 0.5].Array[7].Check(given =>
    {
        var (gamma, delta, delta2, gamma2) = (given[0], given[1], given[2], given[3]);
        var (n0, n1, kelvin) = (10 * given[4], 10 * given[5], 20 * given[6]);
        var pair = new PhotonNetwork(Matrix<Complex>.Build.DenseOfRowArrays([gamma, delta], [delta2, gamma2]), kelvin);
        var own = 1 / (Math.Exp(PhotonJ / K / kelvin) - 1);
        var auto = (gamma * gamma * n0) + (delta * delta * n1) + ((1 - (gamma * gamma) - (delta * delta)) * own);
        var cross = (gamma * delta2 * n0) + (gamma2 * delta * n1) - (((gamma * delta2) + (delta * gamma2)) * own);
        Assert.Equal(auto * (auto + 1), pair.Covariance(0, 0, FrequencyHz, [n0, n1]) / PhotonJ / PhotonJ, 1e-10);
        Assert.Equal(cross * cross, pair.Covariance(0, 1, FrequencyHz, [n0, n1]) / PhotonJ / PhotonJ, 1e-10);
    });

    [Fact]
    public void A_cold_loss_adds_no_noise() =>
        Assert.Equal(0, PhotonNetwork.Pair((0.3, 0.05), (0.3, 0.05)).Covariance(0, 0, FrequencyHz, [0, 0]));

    [Fact]
    public void A_lossless_hybrid_does_not_correlate_equal_inputs()
    {
        var (pass, turn) = (Math.Sqrt(0.5), new Complex(0, Math.Sqrt(0.5)));
        var hybrid = new PhotonNetwork(Matrix<Complex>.Build.DenseOfRowArrays([pass, turn], [turn, pass]), Kelvin: 300);

        Assert.Equal(0, hybrid.Covariance(0, 1, FrequencyHz, [3, 3]) / PhotonJ / PhotonJ, 1e-12);
        Assert.Equal(2.25, hybrid.Covariance(0, 1, FrequencyHz, [3, 0]) / PhotonJ / PhotonJ, 1e-12);
    }

    [Fact]
    public void An_amplifier_gives_the_radiometer_equation()
    {
        const double Gain = 400, N = 2.5;
        var amplifier = new PhotonNetwork(Matrix<Complex>.Build.Dense(1, 1, Math.Sqrt(Gain)), Kelvin: -0.0);

        Assert.Equal(
            ((N + 1) * (N + 1)) - ((N + 1) / Gain),
            amplifier.Covariance(0, 0, FrequencyHz, [N]) / Math.Pow(Gain * PhotonJ, 2),
            1e-10);
    }

    [Fact]
    public void Phonon_noise_lies_between_that_of_the_links_two_ends()
    {
        var thermistor = new Thermistor { Beta = 0 };
        var (cold, warm) = (new OperatingPoint(thermistor, 6e7, 1e-24), new OperatingPoint(thermistor, 6e7, 5.4e-12));

        // With an even conductivity, T² is averaged along a straight rise from 0.27 to 0.54 K.
        Assert.Equal(1, cold.PhononNep / Math.Sqrt(4 * K * 0.27 * 0.27 * 2e-11), 1e-9);
        Assert.Equal(1, warm.PhononNep / Math.Sqrt(4 * K * 0.27 * 0.27 * 7 / 3 * 2e-11), 1e-9);
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(0.03)]
    public void Johnson_noise_follows_from_the_load_curves_slope(double biasV)
    {
        const double LoadOhm = 2e7;
        var thermistor = new Thermistor { OpticalW = 1e-12 };
        var point = OperatingPoint.AtBias(thermistor, LoadOhm, biasV);

        // Mather's (Z + R) / 2R for the thermistor's own noise, and the divider that Z makes with the load.
        var divider = (thermistor.VoltsAt(1.001 * biasV, LoadOhm) - thermistor.VoltsAt(0.999 * biasV, LoadOhm))
            / (0.002 * biasV);
        var dynamicOhm = LoadOhm * divider / (1 - divider);
        var own =
            Math.Sqrt(4 * K * point.Kelvin * point.Ohm) * (dynamicOhm + point.Ohm) / (2 * point.Ohm) * (1 - divider);
        var load = Math.Sqrt(4 * K * thermistor.BathK * LoadOhm) * divider;

        Assert.Equal(1, point.BiasV / biasV, 1e-6);
        Assert.Equal(1, point.JohnsonNep / point.NepOf(double.Hypot(own, load)), 1e-4);
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(1.1)]
    public void No_other_bias_is_quieter_than_the_chosen_one(double factor)
    {
        var chosen = BudgetOf("A", TenKelvin);

        Assert.True(BudgetOf("A", TenKelvin with { BiasV = factor * chosen.Bias.BiasV }).TotalNep > chosen.TotalNep);
    }

    [Fact]
    public void A_correlated_pair_averages_down_less()
    {
        NoiseBudget[] budgets = [BudgetOf("A", TenKelvin), BudgetOf("B", TenKelvin)];
        var pair = Assert.Single(PairBudget.Among(budgets));
        var expected = budgets[0].NetOf(budgets[0].TotalNep) * Math.Sqrt((1 + pair.TotalCorrelation) / 2);

        Assert.Equal(4 * 0.05 / (1.05 * 1.05) * 0.298 / 1.298, pair.PhotonCorrelation, 3e-4);
        Assert.Equal(1, PairBudget.CombinedNet(budgets, [pair]) / expected, 1e-12);
    }

    private static NoiseBudget BudgetOf(string name, Loading loading) =>
        new(new PsbChannel(name) { Pair = "P", Leakage = 0.05 }, new EmulatorSettings { Effects = [loading] });
}
