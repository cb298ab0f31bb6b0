using System.Numerics;
using MathNet.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>A one-sided PSD at a plan's frequencies, in the stream's unit squared per hertz.</summary>
/// <param name="Segments">How many were averaged. With none, the PSD is NaN.</param>
internal sealed record PowerSpectrum(double[] Psd, int Segments)
{
    /// <summary>The average over both parts of a stream, so that a long one can be read in blocks.</summary>
    public PowerSpectrum PooledWith(PowerSpectrum other)
    {
        var total = Segments + other.Segments;
        return Segments == 0 ? other
            : other.Segments == 0 ? this
            : new([.. Psd.Zip(other.Psd, (a, b) => (a * Segments + b * other.Segments) / total)], total);
    }
}

/// <summary>⟨X* Y⟩, as scipy's <c>csd(x, y)</c>, with the PSDs of the same segments.</summary>
internal sealed record CrossSpectrum(Complex[] Csd, PowerSpectrum X, PowerSpectrum Y)
{
    /// <inheritdoc cref="PowerSpectrum.PooledWith"/>
    public CrossSpectrum PooledWith(CrossSpectrum other)
    {
        var share = (double)other.X.Segments / (X.Segments + other.X.Segments);
        return X.Segments == 0 ? other
            : other.X.Segments == 0 ? this
            : new([.. Csd.Zip(other.Csd, (a, b) => a + share * (b - a))], X.PooledWith(other.X), Y.PooledWith(other.Y));
    }

    /// <summary>|⟨X* Y⟩|² / (⟨|X|²⟩ ⟨|Y|²⟩). Unrelated streams give about 1 / segments.</summary>
    public double CoherenceAt(int mode) => Math.Pow(Csd[mode].Magnitude, 2) / (X.Psd[mode] * Y.Psd[mode]);
}

/// <summary>A one-sided PSD, averaged in bins of rising frequency.</summary>
/// <param name="FrequencyHz">The centre of each bin.</param>
/// <param name="Psd">The mean in each bin, in the stream's unit squared per hertz.</param>
/// <param name="Modes">How many Fourier modes each bin averages: its relative error is about 1 / √modes.</param>
internal sealed record BinnedSpectrum(double[] FrequencyHz, double[] Psd, int[] Modes)
{
    private const int BinsPerOctave = 4;

    /// <summary>Large enough that smoothing changes nothing.</summary>
    private const int ExactModes = 1 << 20;

    /// <summary>A spectrum that is known, and not measured.</summary>
    public static BinnedSpectrum Of(Func<double, double> psdAt, double lowestHz, double highestHz)
    {
        var steps = (int)Math.Ceiling(BinsPerOctave * Math.Log2(highestHz / lowestHz));
        var frequencyHz = Generate.LogSpaced(steps + 1, Math.Log10(lowestHz), Math.Log10(highestHz));
        return new(frequencyHz, [.. frequencyHz.Select(psdAt)], [.. frequencyHz.Select(_ => ExactModes)]);
    }
}

/// <summary>White and 1/f noise, with the one-sided PSD white² · (1 + (knee / f)^slope).</summary>
internal sealed record NoiseModel(double WhitePerRootHz, double KneeHz = 0, double Slope = 1)
{
    public double PsdAt(double frequencyHz) =>
        WhitePerRootHz * WhitePerRootHz * (KneeHz > 0 ? 1 + Math.Pow(KneeHz / frequencyHz, Slope) : 1);
}
