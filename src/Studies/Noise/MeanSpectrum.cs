using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Readout.Noise;
using PolActors.Studies.Running;

namespace PolActors.Studies.Noise;

/// <summary>Spectra averaged over a study's chunks and streams, which all have the same bins.</summary>
internal static class MeanSpectrum
{
    public static PlotAxis Frequency { get; } = new("Frequency (Hz)", IsLogarithmic: true);

    public static PlotAxis Amplitude { get; } = new("Noise (µK/√Hz)", IsLogarithmic: true);

    /// <param name="streams">None for all.</param>
    public static BinnedSpectrum Of(IEnumerable<ChunkNoise> chunks, params int[] streams)
    {
        BinnedSpectrum[] all =
        [
            .. from chunk in chunks
               from stream in chunk.Channels.Index()
               where streams.Length == 0 || streams.Contains(stream.Index)
               select stream.Item.Spectrum!,
        ];
        var hz = all[0].FrequencyHz;
        return new BinnedSpectrum(
            hz,
            [.. hz.Select((_, bin) => all.Average(spectrum => spectrum.Psd[bin]))],
            [.. hz.Select((_, bin) => all.Sum(spectrum => spectrum.Modes[bin]))]);
    }

    /// <summary>The spectrum of the raw streams: the first pass has no map to subtract.</summary>
    public static async Task<BinnedSpectrum> OfDataAsync(StudyContext context, ITimeStreams streams)
    {
        var once = new SolveOptions { Solver = SolverKind.Jacobi, Passes = 1, MaxIterations = 1 };
        return Of((await context.SolveAsync(new ChunkedRun(streams, 1, ChunkRange.Cover(streams)), once)).Chunks);
    }

    /// <summary>In µK/√Hz.</summary>
    public static Curve Curve(this BinnedSpectrum spectrum, string name) =>
        new(name, spectrum.FrequencyHz, Array.ConvertAll(spectrum.Psd, psd => 1e6 * Math.Sqrt(psd)));
}

/// <summary>A band of frequencies, over which the studies compare spectra.</summary>
internal sealed record Band(double LowHz, double HighHz)
{
    /// <summary>B03's signal band.</summary>
    public static Band Signal { get; } = new(0.05, 5);

    /// <summary>The ratio of two spectra in the band, each whitened by <paramref name="model"/>.</summary>
    public double Ratio(BinnedSpectrum one, BinnedSpectrum other, NoiseModel model) =>
        MeanOverModel(one, model) / MeanOverModel(other, model);

    /// <summary>Σ ν P(f) / model(f) / Σ ν over the band's bins, where a bin has ν modes.</summary>
    public double MeanOverModel(BinnedSpectrum spectrum, NoiseModel model) =>
        Bins(spectrum).Sum(bin => spectrum.Modes[bin] * spectrum.Psd[bin] / model.PsdAt(spectrum.FrequencyHz[bin]))
        / Modes(spectrum);

    public double Modes(BinnedSpectrum spectrum) => Bins(spectrum).Sum(bin => (double)spectrum.Modes[bin]);

    public override string ToString() => FormattableString.Invariant($"{LowHz}–{HighHz} Hz");

    private IEnumerable<int> Bins(BinnedSpectrum spectrum) => Enumerable.Range(0, spectrum.Psd.Length)
        .Where(bin => spectrum.FrequencyHz[bin] >= LowHz && spectrum.FrequencyHz[bin] < HighHz);
}
