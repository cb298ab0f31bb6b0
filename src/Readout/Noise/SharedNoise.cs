using System.Numerics;

namespace PolActors.Readout.Noise;

/// <summary>Cross spectra as uncorrelated noise plus a few common modes: a factor model in each bin.</summary>
/// <param name="Uncorrelated">For each stream, the part of its spectrum that no other has.</param>
/// <param name="Factors">For each bin, each source's complex amplitude in each stream, per √Hz.</param>
internal sealed record SharedNoise(BinnedSpectrum[] Uncorrelated, Complex[][][] Factors)
{
    /// <summary>Bins are pooled to m modes, since a factor leaks about 1/m of the uncorrelated noise: 0.6%.</summary>
    private const int MinModes = 160;

    /// <returns>Null if the streams share nothing that matters.</returns>
    public static SharedNoise? Fit(CrossSpectra spectra)
    {
        BinnedSpectrum[] autos = [.. Enumerable.Range(0, spectra.StreamCount).Select(spectra.Auto)];
        var trend = new SmoothedSpectrum(new BinnedSpectrum(spectra.FrequencyHz, spectra.Level(), spectra.Modes));
        var level = Array.ConvertAll(spectra.FrequencyHz, trend.PsdAt);

        var factors = new Complex[spectra.BinCount][][];
        for (var bin = 0; bin < factors.Length; bin++)
        {
            var (covariance, modes) = spectra.Pooled(bin, Math.Max(MinModes, 4 * autos.Length), level);
            var model = FactorModel.Fit(covariance, modes);
            factors[bin] = model.Factors;
            for (var stream = 0; stream < autos.Length && model.Factors.Length > 0; stream++)
            {
                autos[stream].Psd[bin] = model.UniqueVariances[stream];
            }
        }

        return factors.Any(sources => sources.Length > 0) ? new SharedNoise(autos, factors) : null;
    }

    /// <summary>With sources that are no weaker above this frequency than they are at it.</summary>
    public SharedNoise HeldAbove(double frequencyHz)
    {
        double Power(int bin) => Factors[bin].Sum(source => source.Sum(part => Math.Pow(part.Magnitude, 2)));
        var edge = BinAt(frequencyHz);
        return this with
        {
            Factors = [.. Factors.Select((own, bin) => bin > edge && Power(bin) < Power(edge) ? Factors[edge] : own)],
        };
    }

    /// <summary>The bin whose centre is nearest, in logarithm.</summary>
    public int BinAt(double frequencyHz)
    {
        var centres = Uncorrelated[0].FrequencyHz;
        var found = Array.BinarySearch(centres, frequencyHz);
        var upper = Math.Clamp(found < 0 ? ~found : found, 1, centres.Length - 1);
        return frequencyHz * frequencyHz < centres[upper - 1] * centres[upper] ? upper - 1 : upper;
    }
}
