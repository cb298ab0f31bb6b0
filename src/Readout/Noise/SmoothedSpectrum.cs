using MathNet.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>
/// A binned PSD as a curve. Bins of few modes would make noisy weights, so each is replaced by a straight line, in
/// logarithms, through its neighbours; the curve joins those points and runs on below the first as a power law.
/// </summary>
internal sealed class SmoothedSpectrum
{
    /// <summary>The width of the neighbourhood, in e-folds of frequency, is this over the modes in an e-fold.</summary>
    private const double NeighbourModes = 60;
    private const double SteepestSlope = -3;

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
                bin, measured, spectrum.Modes, Math.Clamp(NeighbourModes / (frequency * modesPerHz), 0.05, 1.2))),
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
                // Bins grow with frequency; capping their say keeps the line centred.
                var weight =
                    Math.Min(modes[bin], 4 * modes[centre]) * Math.Exp(-0.5 * x * x / (widthEFolds * widthEFolds));
                (w, wx, wxx) = (w + weight, wx + weight * x, wxx + weight * x * x);
                (wy, wxy) = (wy + weight * measured[bin], wxy + weight * x * measured[bin]);
            }
        }

        return wxx > 0 ? (wxx * wy - wx * wxy) / (w * wxx - wx * wx) : measured[centre];
    }
}
