using MathNet.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>
/// Smooths a binned PSD by local linear regression in log-log, with a Gaussian kernel, since bins of few modes would
/// make noisy weights. The curve interpolates those points, and is a power law below the first.
/// </summary>
internal sealed class SmoothedSpectrum
{
    /// <summary>The kernel's σ spans this many modes, within the limits below. All four are conventions.</summary>
    private const double NeighbourModes = 60;
    private const double MinWidthEFolds = 0.05, MaxWidthEFolds = 1.2, SteepestSlope = -3;

    private readonly double[] _logFrequency;
    private readonly double[] _logPsd;

    public SmoothedSpectrum(BinnedSpectrum spectrum)
    {
        _logFrequency = [.. spectrum.FrequencyHz.Select(frequency => Math.Log(frequency))];

        // The logarithm of a mean of m modes is low by ln m − ψ(m).
        var floor = spectrum.Psd.Max() * 1e-14;
        double[] measured =
        [
            .. spectrum.Psd.Zip(spectrum.Modes, (psd, m) =>
                Math.Log(Math.Max(psd, floor)) + Math.Log(m) - SpecialFunctions.DiGamma(m)),
        ];
        var modesPerHz = spectrum.Modes.Sum() / spectrum.FrequencyHz[^1];
        _logPsd =
        [
            .. spectrum.FrequencyHz.Select((frequency, bin) => LineAt(
                bin, measured, spectrum.Modes,
                Math.Clamp(NeighbourModes / (frequency * modesPerHz), MinWidthEFolds, MaxWidthEFolds))),
        ];
    }

    public double PsdAt(double frequencyHz)
    {
        var x = Math.Log(frequencyHz);
        var found = Array.BinarySearch(_logFrequency, x);
        var upper = Math.Clamp(found < 0 ? ~found : found, 1, _logFrequency.Length - 1);
        var slope = (_logPsd[upper] - _logPsd[upper - 1]) / (_logFrequency[upper] - _logFrequency[upper - 1]);
        if (x < _logFrequency[0])
        {
            slope = Math.Clamp(slope, SteepestSlope, 0);
        }

        return Math.Exp(_logPsd[upper - 1] + slope * (Math.Min(x, _logFrequency[^1]) - _logFrequency[upper - 1]));
    }

    private double LineAt(int centre, double[] measured, int[] modes, double widthEFolds)
    {
        double w = 0, wx = 0, wxx = 0, wy = 0, wxy = 0;
        for (var bin = 0; bin < measured.Length; bin++)
        {
            var x = _logFrequency[bin] - _logFrequency[centre];
            if (Math.Abs(x) < 3 * widthEFolds)
            {
                // Bins grow with frequency, so capping their weights keeps the regression centred.
                var weight =
                    Math.Min(modes[bin], 4 * modes[centre]) * Math.Exp(-0.5 * x * x / (widthEFolds * widthEFolds));
                (w, wx, wxx) = (w + weight, wx + weight * x, wxx + weight * x * x);
                (wy, wxy) = (wy + weight * measured[bin], wxy + weight * x * measured[bin]);
            }
        }

        return wxx > 0 ? (wxx * wy - wx * wxy) / (w * wxx - wx * wx) : measured[centre];
    }
}
