using System.Numerics;
using MathNet.Numerics;
using PolActors.Numerics.Fourier;

namespace PolActors.Readout.Noise;

/// <summary>Cross spectra Pᵢⱼ = 2 ⟨Xᵢ conj(Xⱼ)⟩ / (samples · rate), in quarter-octave bins.</summary>
internal sealed class LogBins
{
    private const int MinCells = FrequencyCells.PerOctave / 4;
    private const int MinModes = 4; // The lowest bins are widened to hold this many. A convention.

    /// <summary>A block of every stream fits in the cache, and its sum is accurate in single precision.</summary>
    private const int BlockModes = 512;

    private readonly int _length;
    private readonly List<int> _edges = [0];

    public LogBins(int transformLength)
    {
        _length = transformLength;
        for (var cell = MinCells; cell <= FrequencyCells.Count; cell += MinCells)
        {
            if (FrequencyCells.FirstMode(cell, transformLength) is var edge && edge - _edges[^1] >= MinModes)
            {
                _edges.Add(edge);
            }
        }
    }

    /// <summary>All modes of one stream's transform, in order.</summary>
    public delegate ModeRange ModesOf(int stream);

    /// <param name="sampleCounts">For each stream, how many samples held noise; the rest were padding.</param>
    public CrossSpectra Measure(ModesOf modesOf, int[] sampleCounts, double rateHz)
    {
        var (count, independent) = (sampleCounts.Length, (double)sampleCounts.Min() / _length);
        var (frequencyHz, modes) = (new double[_edges.Count - 1], new int[_edges.Count - 1]);
        var spectra = new CrossSpectra(count, frequencyHz, modes);
        var sums = new Complex[count, count];
        for (var bin = 0; bin < modes.Length; bin++)
        {
            var (first, end) = (_edges[bin], _edges[bin + 1]);
            frequencyHz[bin] = GeometricMeanMode(first, end) / _length * rateHz;
            modes[bin] = (int)Math.Ceiling((end - first) * independent);
            Sum(modesOf, first, end, sums);
            for (var i = 0; i < count; i++)
            {
                for (var j = 0; j <= i; j++)
                {
                    var samples = Math.Sqrt((double)sampleCounts[i] * sampleCounts[j]);
                    spectra[bin, i, j] = sums[i, j] * (2 / ((end - first) * samples * rateHz));
                }
            }
        }

        return spectra;
    }

    private static void Sum(ModesOf modesOf, int first, int end, Complex[,] sums)
    {
        Array.Clear(sums);
        for (; first < end; first += BlockModes)
        {
            var length = Math.Min(BlockModes, end - first);
            for (var i = 0; i < sums.GetLength(0); i++)
            {
                var modes = modesOf(i).Slice(first, length);
                for (var j = 0; j <= i; j++)
                {
                    sums[i, j] += modes.Dot(modesOf(j).Slice(first, length));
                }
            }
        }
    }

    private static double GeometricMeanMode(int first, int end) =>
        Math.Exp((SpecialFunctions.GammaLn(end + 0.5) - SpecialFunctions.GammaLn(first + 0.5)) / (end - first));
}
