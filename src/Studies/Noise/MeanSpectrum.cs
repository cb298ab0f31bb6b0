using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Readout.Noise;
using PolActors.Reports.Plots;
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

    /// <summary>Of the streams as they are: the first pass has no map to subtract.</summary>
    public static async Task<BinnedSpectrum> OfDataAsync(StudyContext context, ITimeStreams streams)
    {
        var once = new SolveOptions { Solver = SolverKind.Jacobi, Passes = 1, MaxIterations = 1 };
        return Of((await context.SolveAsync(new ChunkedRun(streams, 1, ChunkRange.Cover(streams)), once)).Chunks);
    }

    /// <summary>In µK/√Hz.</summary>
    public static Curve Curve(this BinnedSpectrum spectrum, string name) =>
        new(name, spectrum.FrequencyHz, Array.ConvertAll(spectrum.Psd, psd => 1e6 * Math.Sqrt(psd)));
}
