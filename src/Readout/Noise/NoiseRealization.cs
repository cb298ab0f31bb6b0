using System.Numerics.Tensors;
using PolActors.Numerics;
using PolActors.Numerics.Fourier;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Readout.Noise;

/// <summary>
/// Gaussian streams with given cross spectra: white modes times the Cholesky factor H of P = H H†. This is the
/// crosstalk model of Jones et al. §3.3: a stream is its own noise plus ξᵢₖ = Hᵢₖ / Hₖₖ times that of each before it.
/// </summary>
internal static class NoiseRealization
{
    /// <summary>Draws all modes of a transform of this length, for each stream.</summary>
    public static void DrawModes(
        CrossSpectra spectra, double rateHz, int length, SeededRandom random, LogBins.ModesOf modesOf)
    {
        for (var stream = 0; stream < spectra.StreamCount; stream++)
        {
            random.FillGaussian(modesOf(stream).Real);
            random.FillGaussian(modesOf(stream).Imaginary);
        }

        // A one-sided PSD is 2 |X|² / (length · rate), and a mode has two parts.
        var (curves, scale) = (new InterpolatedSpectra(spectra), Math.Sqrt(length * rateHz) / 2);
        for (var cell = 0; cell < FrequencyCells.Count; cell++)
        {
            var (first, end) = (FrequencyCells.FirstMode(cell, length), FrequencyCells.FirstMode(cell + 1, length));
            if (end == first)
            {
                continue;
            }

            // In place, from the last stream back, so that its inputs are still white.
            var factor = CholeskyFactor.Of(curves.At((first + end) / 2.0 / length * rateHz));
            for (var i = spectra.StreamCount - 1; i >= 0; i--)
            {
                var modes = modesOf(i).Slice(first, end - first);
                TensorPrimitives.Multiply(modes.Real, (float)(scale * factor[i, i].Real), modes.Real);
                TensorPrimitives.Multiply(modes.Imaginary, (float)(scale * factor[i, i].Real), modes.Imaginary);
                for (var k = 0; k < i; k++)
                {
                    modes.AddProduct(scale * factor[i, k], modesOf(k).Slice(first, end - first));
                }
            }
        }
    }

    /// <summary>Turns a buffer that holds a <see cref="ModeRange"/> into the samples of those modes.</summary>
    public static void ToSamples(Span<float> buffer, RealFourier fourier, Span<float> scratch)
    {
        var modes = ModeRange.In(buffer, fourier.SlotCount);
        scratch.Clear();
        fourier.Modes.Add(modes.Real, modes.Imaginary, scratch);
        fourier.Inverse(scratch);
        TensorPrimitives.Multiply(scratch[..fourier.Length], fourier.RoundTripScale, buffer);
    }
}
