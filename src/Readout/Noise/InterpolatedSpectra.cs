using System.Numerics;
using MathNet.Numerics.Statistics;

namespace PolActors.Readout.Noise;

/// <summary>
/// Interpolates binned cross spectra. Each matrix is a sum of measured ones with positive weights, so it is positive
/// semidefinite, and a common mode that cancels in the bins also cancels between them.
/// </summary>
internal sealed class InterpolatedSpectra
{
    /// <summary>
    /// Bins are pooled up to this many modes for each stream. Below 1 the matrix is singular, and some combinations of
    /// streams would be drawn with no noise; the margin of 2 is a convention.
    /// </summary>
    private const int MinModesPerStream = 2;

    private readonly double[] _logFrequency;
    private readonly Complex[][,] _matrices;
    private readonly double[] _slopes;

    public InterpolatedSpectra(CrossSpectra spectra)
    {
        var (level, minModes) = (spectra.Level(), MinModesPerStream * spectra.StreamCount);
        _logFrequency = Array.ConvertAll(spectra.FrequencyHz, frequency => Math.Log(frequency));
        _matrices = [.. level.Select((_, bin) => spectra.Pooled(bin, minModes, level).Covariance)];
        double[] steps =
        [
            .. Enumerable.Range(1, level.Length - 1).Select(bin =>
                Math.Log(level[bin] / level[bin - 1]) / (_logFrequency[bin] - _logFrequency[bin - 1])),
        ];

        // A running median follows a power law but not the flanks of a line, which preserves the line's power.
        _slopes = [.. steps.Select((_, k) => steps[Math.Max(0, k - 1)..Math.Min(steps.Length, k + 2)].Median())];
    }

    /// <summary>Constant beyond the first and last bins.</summary>
    public Complex[,] At(double frequencyHz)
    {
        var x = Math.Log(frequencyHz);
        if (x <= _logFrequency[0] || x >= _logFrequency[^1])
        {
            return x <= _logFrequency[0] ? _matrices[0] : _matrices[^1];
        }

        var lower = Array.FindLastIndex(_logFrequency, centre => centre <= x);
        var (past, shortOf) = (x - _logFrequency[lower], _logFrequency[lower + 1] - x);
        var fromLower = shortOf / (past + shortOf) * Math.Exp(_slopes[lower] * past);
        var fromUpper = past / (past + shortOf) * Math.Exp(-_slopes[lower] * shortOf);
        var size = _matrices[0].GetLength(0);
        var matrix = new Complex[size, size];
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                matrix[i, j] = fromLower * _matrices[lower][i, j] + fromUpper * _matrices[lower + 1][i, j];
            }
        }

        return matrix;
    }
}
