using System.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>Cross spectra as each stream's own noise, and in each bin a few sources that the streams share.</summary>
/// <param name="Own">For each stream, the part of its spectrum that no other has.</param>
/// <param name="Factors">For each bin, each source's complex amplitude in each stream, per √Hz.</param>
internal sealed record SharedNoise(BinnedSpectrum[] Own, Complex[][][] Factors)
{
    /// <summary>
    /// A factor fitted to m modes leaks about 1/m of the own noise, so a bin borrows its neighbours' modes.
    /// </summary>
    private const int LeastModes = 160;

    /// <returns>Null if the streams share nothing that matters.</returns>
    public static SharedNoise? Fit(CrossSpectra spectra)
    {
        BinnedSpectrum[] autos = [.. Enumerable.Range(0, spectra.StreamCount).Select(spectra.Auto)];
        double[] level =
        [
            .. Enumerable.Range(0, spectra.BinCount).Select(bin =>
                Math.Exp(autos.Average(auto => Math.Log(Math.Max(auto.Psd[bin], float.Epsilon))))),
        ];
        var trend = new SmoothedSpectrum(new BinnedSpectrum(spectra.FrequencyHz, level, spectra.Modes));
        level = Array.ConvertAll(spectra.FrequencyHz, trend.PsdAt);

        var factors = new Complex[spectra.BinCount][][];
        for (var bin = 0; bin < factors.Length; bin++)
        {
            var (covariance, modes) = Pool(spectra, level, bin);
            var model = FactorModel.Fit(covariance, modes);
            factors[bin] = model.Factors;
            for (var stream = 0; stream < autos.Length && model.Factors.Length > 0; stream++)
            {
                autos[stream].Psd[bin] = model.Own[stream];
            }
        }

        return factors.Any(sources => sources.Length > 0) ? new SharedNoise(autos, factors) : null;
    }

    /// <summary>The bin whose centre is nearest, in logarithm.</summary>
    public int BinAt(double frequencyHz)
    {
        var centres = Own[0].FrequencyHz;
        var found = Array.BinarySearch(centres, frequencyHz);
        var upper = Math.Clamp(found < 0 ? ~found : found, 1, centres.Length - 1);
        return frequencyHz * frequencyHz < centres[upper - 1] * centres[upper] ? upper - 1 : upper;
    }

    /// <summary>The mean matrix of a bin and its neighbours, each scaled to this bin's level.</summary>
    private static (Complex[,] Covariance, double Modes) Pool(CrossSpectra spectra, double[] level, int centre)
    {
        var (first, last, modes, size) = (centre, centre, spectra.Modes[centre], spectra.StreamCount);
        while (modes < Math.Max(LeastModes, 4 * size) && last - first + 1 < spectra.BinCount)
        {
            modes += (first > 0 ? spectra.Modes[--first] : 0)
                + (last + 1 < spectra.BinCount ? spectra.Modes[++last] : 0);
        }

        var covariance = new Complex[size, size];
        for (var bin = first; bin <= last; bin++)
        {
            var weight = (double)spectra.Modes[bin] / modes * level[centre] / level[bin];
            for (var i = 0; i < size; i++)
            {
                for (var j = 0; j < size; j++)
                {
                    covariance[i, j] += weight * spectra[bin, i, j];
                }
            }
        }

        return (covariance, modes);
    }
}
