namespace PolActors.Readout.Noise.Measuring;

/// <summary>A pair's relative gain and common-mode rejection, from the modes in which it is coherent.</summary>
/// <param name="RelativeGain">√(Pyy / Pxx), which leaves the sum and the difference uncorrelated.</param>
/// <param name="RejectionDb">The shared signal's power in the sum over that in the difference.</param>
/// <param name="BalancedRejectionDb">The same, once y is divided by the relative gain. Noise limits it.</param>
/// <param name="ReducedChiSquare">Of the modes' gains about their mean. Unequal time constants raise it.</param>
internal sealed record PairBalance(
    Measured RelativeGain, Measured RejectionDb, Measured BalancedRejectionDb, double ReducedChiSquare, int[] Modes)
{
    // Conventions. A coherence of 0.8 is a common signal with 8.5 times the power of each channel's own noise.
    private const double MinCoherence = 0.8, FalseAlarm = 1e-4, Rounding = 1e-14;

    /// <returns>Null if the two share no signal in the band.</returns>
    public static PairBalance? Of(PairSpectra pair, double lowHz = 0, double highHz = double.PositiveInfinity)
    {
        var cross = pair.Cross;

        // Unrelated streams exceed a coherence c with the chance (1 − c)^(averages − 1).
        var noiseCoherence = 1 - Math.Pow(FalseAlarm / pair.ModeCount, 1 / Math.Max(0, pair.Averages - 1));
        int[] modes =
        [
            .. Enumerable.Range(0, pair.ModeCount - 1).Skip(NoiseSpectrum.FirstUnbiasedMode).Where(mode =>
                mode * pair.ResolutionHz >= lowHz && mode * pair.ResolutionHz <= highHz
                && noiseCoherence < 1 && cross.CoherenceAt(mode) > Math.Max(MinCoherence, noiseCoherence)),
        ];
        if (modes.Length == 0)
        {
            return null;
        }

        double Weight(int mode) => 1 / Incoherence(cross, mode);
        double LogGain(int mode) => Math.Log(cross.Y.Psd[mode] / cross.X.Psd[mode]) / 2;
        var weight = modes.Sum(Weight);
        var logGain = modes.Sum(mode => LogGain(mode) * Weight(mode)) / weight;
        var chiSquare = modes.Sum(mode => Math.Pow(LogGain(mode) - logGain, 2) * 2 * pair.Averages * Weight(mode))
            / Math.Max(1, modes.Length - 1);

        // If all the incoherent noise were in one channel, the gain would be biased by half its fraction.
        var (variance, bias) = (Math.Max(1, chiSquare) / (2 * pair.BandAverages * weight), modes.Length / weight / 2);
        var gain = Math.CopySign(Math.Exp(logGain), modes.Sum(mode => cross.Csd[mode].Real));
        return new PairBalance(
            new Measured(gain, Math.Abs(gain) * Math.Sqrt(variance + bias * bias / 3)),
            Rejection(pair, modes, 1),
            Rejection(pair, modes, gain),
            chiSquare,
            modes);
    }

    private static double Incoherence(CrossSpectrum cross, int mode) => Math.Max(Rounding, 1 - cross.CoherenceAt(mode));

    /// <summary>From the difference's response to the sum, ⟨s* d⟩ / ⟨s* s⟩, which noise hardly biases.</summary>
    private static Measured Rejection(PairSpectra pair, int[] modes, double gain)
    {
        double weights = 0, leak = 0, variance = 0;
        foreach (var mode in modes)
        {
            var (x, y, sum) = (pair.Cross.X.Psd[mode], pair.Cross.Y.Psd[mode] / (gain * gain), pair.SumAt(mode, gain));
            var response = double.Hypot(x - y, 2 * pair.Cross.Csd[mode].Imaginary / gain) / (4 * sum);
            var weight = 1 / Incoherence(pair.Cross, mode);
            var noise = x / sum * (y / sum) / (4 * weight * pair.BandAverages);
            weights += weight;
            leak += weight * Math.Max(Rounding, response * response);
            variance += weight * weight * 2 * noise * response * response;
        }

        return new Measured(10 * Math.Log10(weights / leak), 10 / Math.Log(10) * Math.Sqrt(variance) / leak);
    }
}
