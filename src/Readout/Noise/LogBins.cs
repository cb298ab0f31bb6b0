using System.Runtime.CompilerServices;
using MathNet.Numerics;
using PolActors.Readout.Fourier;

namespace PolActors.Readout.Noise;

/// <summary>Quarter-octave bins over the modes of a transform, widened at the low end to hold a few modes each.</summary>
internal sealed class LogBins
{
    private const int LeastCells = FrequencyCells.PerOctave / 4;
    private const int LeastModes = 4;

    private readonly RealFourier _fourier;
    private readonly List<(int FirstCell, int EndCell, int FirstMode, int EndMode)> _bins = [];

    public LogBins(RealFourier fourier)
    {
        _fourier = fourier;
        var (firstCell, firstMode) = (0, 0);
        for (var endCell = LeastCells; endCell <= FrequencyCells.Count; endCell += LeastCells)
        {
            var endMode = (int)Math.Ceiling(FrequencyCells.LowerEdge(endCell) * fourier.Length - 0.5);
            if (endMode - firstMode >= LeastModes)
            {
                _bins.Add((firstCell, endCell, firstMode, endMode));
                (firstCell, firstMode) = (endCell, endMode);
            }
        }
    }

    /// <summary>The one-sided PSD of a stream, from its transform.</summary>
    /// <param name="sampleCount">How many samples held noise; the rest were padding.</param>
    public BinnedSpectrum Psd(ReadOnlySpan<float> spectrum, int sampleCount, double rateHz)
    {
        var power = new double[FrequencyCells.Count];
        AddPower(spectrum, power);
        var independent = (double)sampleCount / _fourier.Length;
        return new BinnedSpectrum(
            [.. _bins.Select(bin => GeometricMeanMode(bin.FirstMode, bin.EndMode) / _fourier.Length * rateHz)],
            [
                .. _bins.Select(bin => power[bin.FirstCell..bin.EndCell].Sum()
                    / (bin.EndMode - bin.FirstMode) * 2 / (sampleCount * rateHz)),
            ],
            [.. _bins.Select(bin => (int)Math.Ceiling((bin.EndMode - bin.FirstMode) * independent))]);
    }

    private static double GeometricMeanMode(int first, int end) =>
        Math.Exp((SpecialFunctions.GammaLn(end + 0.5) - SpecialFunctions.GammaLn(first + 0.5)) / (end - first));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPower(ReadOnlySpan<float> spectrum, Span<double> cells)
    {
        var cycles = _fourier.SlotCycles;
        for (var slot = 0; slot < cycles.Length; slot++)
        {
            double real = spectrum[slot], imaginary = spectrum[cycles.Length + slot];
            cells[FrequencyCells.Of(cycles[slot])] += real * real + imaginary * imaginary;
        }
    }
}
