using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using PolActors.Readout;
using PolActors.Readout.Photons;
using PolActors.Studies.Running;
using static System.FormattableString;
using static PolActors.Studies.Photons.PhotonNoiseStudy;

namespace PolActors.Studies.Photons;

/// <summary>A bolometer's noise √(η n (η n + 1)), against the radiometer equation's η n + 1 (appendix A).</summary>
internal static class RadiometerTrial
{
    private const double Gain = 1e6;

    /// <summary>A finite gain departs from the limit by under 1 / (2 Gain). The margin is a convention.</summary>
    private const double MaxAmplifierError = 10 / Gain;

    private static readonly double[] Absorbed = [0.01, 0.1, 1, 10, 100, 1000];
    private static readonly PhotonNetwork Bolometers = PhotonNetwork.Pair((Efficiency, 0), (Efficiency, 0));
    private static readonly PhotonNetwork Amplifier = new(Matrix<Complex>.Build.Dense(1, 1, Math.Sqrt(Gain)), -0.0);

    public static (Claim[] Claims, Html Section) Run(PhotonCounter counter)
    {
        var counted = Array.ConvertAll(Absorbed, each => counter.Count(Bolometers, each / Efficiency).Variance);
        var sigmas =
            Absorbed.Zip(counted, (n, found) => (found.Value - Math.Pow(Direct(n), 2)) / found.Error).MaximumAbsolute();
        var ratio = Math.Sqrt(counted[^1].Value) / (Absorbed[^1] + 1);

        // The two equations differ by 1 / (2 η n), and a square root halves the variance's relative error.
        var limit = (1 / Absorbed[^1] + Claim.MaxSigmas * counted[^1].Error / counted[^1].Value) / 2;
        var amplifierError = Absorbed.Select(n => (Amplified(n) / (n + 1)) - 1).MaximumAbsolute();
        Claim[] claims =
        [
            new(
                "A bolometer's photon noise goes as √(η n (η n + 1)).",
                Invariant($"From η n = {Absorbed[0]} to {Absorbed[^1]}, counts agree with the scattering matrix's ")
                + Invariant($"variance to {sigmas:F1} σ (limit {Claim.MaxSigmas})."),
                sigmas < Claim.MaxSigmas)
            {
                Values = [("worst_sigmas", sigmas)],
            },
            new(
                "With many photons in a mode, that becomes the radiometer equation.",
                Invariant($"At η n = {Absorbed[^1]}, the counts' noise is {ratio:F4} of it (limit 1 ± {limit:F4})."),
                Math.Abs(ratio - 1) < limit)
            {
                Values = [("noise_over_radiometer", ratio)],
            },
            new(
                "An ideal amplifier of high gain obeys the radiometer equation at any occupation.",
                Invariant($"With a gain of 60 dB, its scattering matrix gives it to {amplifierError:0.0e0} ")
                + Invariant($"(limit {MaxAmplifierError:0e0})."),
                amplifierError < MaxAmplifierError)
            {
                Values = [("worst_relative_error", amplifierError)],
                Explanation = "We leave the zero-point ½ out of the network's own noise. With it, as the paper prints "
                    + "it, a cold loss adds noise and the paper's own results do not follow.",
            },
        ];
        return (claims, Draw([.. counted.Select(variance => Math.Sqrt(variance.Value))]));
    }

    private static double Direct(double absorbed) =>
        NoiseOf(Bolometers, [absorbed / Efficiency, absorbed / Efficiency]);

    private static double Amplified(double occupation) => NoiseOf(Amplifier, [occupation]) / Gain;

    private static double NoiseOf(PhotonNetwork network, double[] occupations) =>
        Math.Sqrt(network.Covariance(0, 0, FrequencyHz, occupations)) / (Blackbody.PlanckJS * FrequencyHz);

    private static Html Draw(double[] counted)
    {
        double[] range = [.. Enumerable.Range(-20, 51).Select(step => double.Exp10(step / 10.0))];
        return Page.Section(
            "The radiometer limit",
            "The paper has the equations, but no figure.",
            LinePlot.Draw(
                "The noise of the absorbed power",
                new PlotAxis("Photons absorbed in a mode, η n", IsLogarithmic: true),
                new PlotAxis("σ / (hν √(Δν / τ))", IsLogarithmic: true),
                [
                    new("Shot noise alone", range, [.. range.Select(Math.Sqrt)]) { IsGuide = true },
                    new("Bolometer", range, [.. range.Select(Direct)]),
                    new("Radiometer equation", range, [.. range.Select(n => n + 1)]),
                    new("Counted", Absorbed, counted) { IsDots = true },
                ]));
    }
}
