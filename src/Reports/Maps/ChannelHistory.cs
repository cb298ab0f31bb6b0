using MathNet.Numerics.Statistics;
using PolActors.Mapping.Results;
using PolActors.Readout.Noise;

namespace PolActors.Reports.Maps;

/// <summary>One channel's noise over all the chunks of a map, in µK/√Hz.</summary>
internal sealed class ChannelHistory
{
    public ChannelHistory(MapResult result, int channel)
    {
        ChannelSpectrum[] chunks = [.. result.Chunks.Select(chunk => chunk.Channels[channel])];
        BinnedSpectrum[] spectra = [.. chunks.Select(chunk => chunk.Spectrum).OfType<BinnedSpectrum>()];
        Name = result.ChannelNames[channel];
        FlaggedFraction = result.Chunks.Sum(chunk => chunk.Channels[channel].FlaggedFraction * chunk.SampleCount)
            / result.Chunks.Sum(chunk => (double)chunk.SampleCount);
        (ChunksUsed, ChunksDead) = (spectra.Length, chunks.Count(chunk => chunk.IsDead));
        Levels = Array.ConvertAll(chunks, chunk => Amplitude(chunk.Spectrum?.Psd.Median() ?? double.NaN));
        Level = Levels.Where(double.IsFinite).Median();
        FrequencyHz = spectra.MinBy(spectrum => spectrum.Psd.Length)?.FrequencyHz ?? [];
        MeanSpectrum = Array.ConvertAll(
            FrequencyHz, hz => Amplitude(spectra.Average(spectrum => PsdNear(spectrum, hz))));
    }

    public string Name { get; }

    public double FlaggedFraction { get; }

    public int ChunksUsed { get; }

    public int ChunksDead { get; }

    /// <summary>The median over each chunk's bins; NaN where the channel had no weight.</summary>
    public double[] Levels { get; }

    /// <summary>The median of <see cref="Levels"/>.</summary>
    public double Level { get; }

    public double[] FrequencyHz { get; }

    public double[] MeanSpectrum { get; }

    private static double Amplitude(double psdK2PerHz) => 1e6 * Math.Sqrt(psdK2PerHz);

    /// <summary>Chunks of different lengths have different bins.</summary>
    private static double PsdNear(BinnedSpectrum spectrum, double frequencyHz)
    {
        var bins = spectrum.FrequencyHz;
        var found = Array.BinarySearch(bins, frequencyHz);
        var above = Math.Min(found >= 0 ? found : ~found, bins.Length - 1);
        return spectrum.Psd[above > 0 && frequencyHz * frequencyHz < bins[above - 1] * bins[above] ? above - 1 : above];
    }
}
