using MathNet.Numerics.Statistics;
using PolActors.Mapping.Results;
using PolActors.Readout.Noise;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Maps;

/// <summary>The noise part of a map's report: two plots and a row a channel, however many chunks there are.</summary>
internal static class NoiseSection
{
    private const int NoisiestNamed = 3;
    private const int MaxMarks = 40;

    public static Html Of(MapResult result, IReadOnlyList<(long Sample, string Text)> notes)
    {
        ChannelHistory[] channels =
            [.. result.ChannelNames.Select((_, channel) => new ChannelHistory(result, channel))];
        double[] hours =
            [.. result.Chunks.Select(chunk => (chunk.FirstSample + chunk.SampleCount / 2.0)
                / result.SampleRateHz / 3600)];
        double HoursAt(long sample) => sample / result.SampleRateHz / 3600;
        PlotMark[] marks =
            [.. notes.Take(MaxMarks).Select((note, k) => new PlotMark(HoursAt(note.Sample), $"{k + 1}"))];
        var isCrowded = channels.Length > LinePlot.ColorCount;
        var noise = new PlotAxis("Noise (µK/√Hz)", IsLogarithmic: true);
        return Page.Section(
            "Noise",
            "Of the deconvolved streams, with the sky subtracted. A level is the median over a spectrum's bins."
                + (isCrowded ? " The noisiest channels and the quietest are named." : ""),
            LinePlot.Draw(
                "Spectra, averaged over the chunks",
                PlotAxis.Frequency,
                noise,
                Curves(channels, isCrowded, channel => new(channel.Name, channel.FrequencyHz, channel.MeanSpectrum))),
            hours.Length == 1 && marks.Length == 0 ? Html.Empty : LinePlot.Draw(
                "Level in each chunk",
                new PlotAxis("Time (h)") { Min = 0 },
                noise with { IsLogarithmic = false, Min = 0 },
                Curves(channels, isCrowded, channel => new(channel.Name, hours, channel.Levels)),
                marks),
            notes.Count == 0 ? Html.Empty : HtmlTable.Of(
                [.. notes.Index()],
                ("Note", note => $"{note.Index + 1}. {note.Item.Text}"),
                ("Time (h)", note => $"{HoursAt(note.Item.Sample):0.0000}"),
                ("Sample", note => $"{note.Item.Sample}")),
            HtmlTable.Of(
                channels,
                ("Channel", channel => $"{channel.Name}"),
                ("Level (µK/√Hz)", channel => $"{NumberFormat.Rounded(channel.Level)}"),
                ("Flagged", channel => $"{channel.FlaggedFraction:0.0%}"),
                ("Chunks used", channel => $"{channel.ChunksUsed} of {hours.Length}"),
                ("Chunks dead", channel => $"{channel.ChunksDead}")));
    }

    private static Curve[] Curves(ChannelHistory[] channels, bool isCrowded, Func<ChannelHistory, Curve> curveOf)
    {
        var used = Array.FindAll(channels, channel => channel.ChunksUsed > 0);
        ChannelHistory[] ranked = [.. used.OrderByDescending(channel => channel.Level)];
        ChannelHistory[] named = isCrowded ? [.. ranked.Take(NoisiestNamed).Union(ranked.TakeLast(1))] : used;
        return
        [
            .. named.Select(curveOf),
            .. used.Except(named).Select(channel => curveOf(channel) with { Name = "the others", IsMuted = true }),
        ];
    }
}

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
