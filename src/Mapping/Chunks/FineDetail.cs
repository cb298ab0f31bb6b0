using PolActors.Mapping.Operators;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Chunks;

/// <summary>Tells when what is left of a stream is mostly sky that is finer than the pixels.</summary>
/// <remarks>
/// That is a sawtooth at the rate of crossing pixels, with little power above it. Weights that followed such a spectrum
/// would trust the highest frequencies most, where a map's steps have power and a smooth sky has none, and each pass
/// would shrink the map further. Noise that is really red goes on rising below that rate, and a sawtooth does not.
/// </remarks>
internal static class FineDetail
{
    private const double Contrast = 3;

    /// <returns>The rate of crossing pixels if most of these spectra show the sawtooth, and otherwise null.</returns>
    public static double? RateIn(CrossSpectra spectra, FeedPointing pointing, double sampleRateHz)
    {
        var crossingHz = sampleRateHz * CountCrossings(pointing) / pointing.SampleCount;
        bool Shows(int stream)
        {
            var psd = new SmoothedSpectrum(spectra.Auto(stream));
            var level = psd.PsdAt(crossingHz);
            return psd.PsdAt(crossingHz / 3) < Contrast * level
                && spectra.FrequencyHz.Any(hz => hz > crossingHz && Contrast * psd.PsdAt(hz) < level);
        }

        return crossingHz > 3 * spectra.FrequencyHz[0]
            && 2 * Enumerable.Range(0, spectra.StreamCount).Count(Shows) > spectra.StreamCount
            ? crossingHz
            : null;
    }

    private static int CountCrossings(FeedPointing pointing)
    {
        var visits = pointing.Visits;
        var count = 0;
        for (var k = 1; k < visits.Length; k++)
        {
            count += visits[k].Pixel == visits[k - 1].Pixel ? 0 : 1;
        }

        return count;
    }
}
