using MathNet.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>A one-sided PSD, averaged in bins of rising frequency.</summary>
/// <param name="FrequencyHz">The centre of each bin.</param>
/// <param name="Psd">The mean in each bin, in the stream's unit squared per hertz.</param>
/// <param name="Modes">How many Fourier modes each bin averages: its relative error is about 1 / √modes.</param>
internal sealed record BinnedSpectrum(double[] FrequencyHz, double[] Psd, int[] Modes)
{
    private const int BinsPerOctave = 4;

    /// <summary>So many that nothing is smoothed away.</summary>
    private const int ExactModes = 1 << 20;

    /// <summary>A spectrum that is known, and not measured.</summary>
    public static BinnedSpectrum Of(Func<double, double> psdAt, double lowestHz, double highestHz)
    {
        var steps = (int)Math.Ceiling(BinsPerOctave * Math.Log2(highestHz / lowestHz));
        var frequencyHz = Generate.LogSpaced(steps + 1, Math.Log10(lowestHz), Math.Log10(highestHz));
        return new(frequencyHz, [.. frequencyHz.Select(psdAt)], [.. frequencyHz.Select(_ => ExactModes)]);
    }
}
