using System.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>
/// The one-sided auto and cross spectra of some streams in bins of rising frequency: Pᵢⱼ = ⟨Xᵢ conj(Xⱼ)⟩, where
/// X(f) = Σ x(t) exp(−2πi f t). So a stream i that lags j has a negative phase.
/// </summary>
/// <param name="Modes">How many independent Fourier modes each bin averages.</param>
/// <param name="Packed">
/// For each bin a square matrix, with real parts on and below the diagonal and imaginary above.
/// </param>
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

    private ref float At(int bin, int row, int column) => ref Packed[(bin * StreamCount + row) * StreamCount + column];
}
