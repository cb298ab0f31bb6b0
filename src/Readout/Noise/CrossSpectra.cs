using System.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>
/// The one-sided auto and cross spectra of some streams in bins of rising frequency: Pᵢⱼ = ⟨Xᵢ conj(Xⱼ)⟩, where
/// X(f) = Σ x(t) exp(−2πi f t). So a stream i that lags j has a negative phase.
/// </summary>
/// <param name="Modes">How many independent Fourier modes each bin averages.</param>
/// <param name="Packed">A square matrix a bin: real parts on and below the diagonal, imaginary above.</param>
internal sealed record CrossSpectra(int StreamCount, double[] FrequencyHz, int[] Modes, float[] Packed)
{
    public CrossSpectra(int streamCount, double[] frequencyHz, int[] modes)
        : this(streamCount, frequencyHz, modes, new float[frequencyHz.Length * streamCount * streamCount])
    {
    }

    public int BinCount => FrequencyHz.Length;

    /// <summary>Setting Pᵢⱼ sets Pⱼᵢ too.</summary>
    public Complex this[int bin, int i, int j]
    {
        get => i < j ? Complex.Conjugate(this[bin, j, i]) : new(At(bin, i, j), i == j ? 0 : At(bin, j, i));
        set
        {
            var (row, column) = (Math.Max(i, j), Math.Min(i, j));
            At(bin, column, row) = (float)(i < j ? -value.Imaginary : value.Imaginary);
            At(bin, row, column) = (float)value.Real;
        }
    }

    public BinnedSpectrum Auto(int stream)
    {
        var psd = new double[BinCount];
        for (var bin = 0; bin < psd.Length; bin++)
        {
            psd[bin] = At(bin, stream, stream);
        }

        return new BinnedSpectrum(FrequencyHz, psd, Modes);
    }

    /// <summary>|Pᵢⱼ|² / (Pᵢᵢ Pⱼⱼ). For streams that share nothing, its mean is 1 / modes.</summary>
    public double Coherence(int bin, int i, int j) =>
        Math.Pow(this[bin, i, j].Magnitude, 2) / At(bin, i, i) / At(bin, j, j);

    /// <summary>In each bin, the geometric mean of the auto spectra.</summary>
    public double[] Level() =>
    [
        .. Enumerable.Range(0, BinCount).Select(bin => Math.Exp(Enumerable.Range(0, StreamCount).Average(
            stream => Math.Log(Math.Max(At(bin, stream, stream), float.Epsilon))))),
    ];

    /// <summary>The mean over neighbouring bins that hold enough modes, each scaled to this bin's level.</summary>
    public (Complex[,] Covariance, double Modes) Pooled(int centre, int minModes, double[] level)
    {
        var (first, last, modes) = (centre, centre, Modes[centre]);
        while (modes < minModes && last - first + 1 < BinCount)
        {
            modes += (first > 0 ? Modes[--first] : 0) + (last + 1 < BinCount ? Modes[++last] : 0);
        }

        var covariance = new Complex[StreamCount, StreamCount];
        for (var bin = first; bin <= last; bin++)
        {
            var weight = (double)Modes[bin] / modes * level[centre] / level[bin];
            for (var i = 0; i < StreamCount; i++)
            {
                for (var j = 0; j < StreamCount; j++)
                {
                    covariance[i, j] += weight * this[bin, i, j];
                }
            }
        }

        return (covariance, modes);
    }

    private ref float At(int bin, int row, int column) => ref Packed[(bin * StreamCount + row) * StreamCount + column];
}
