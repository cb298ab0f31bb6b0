using PolActors.Mapping.Results;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Maps;

/// <summary>The noise part of a map's report: two plots and a row a channel, however many chunks there are.</summary>
internal static class NoiseSection
{
    private const int NoisiestNamed = 3;

    public static Html Of(MapResult result)
    {
        ChannelHistory[] channels =
            [.. result.ChannelNames.Select((_, channel) => new ChannelHistory(result, channel))];
        double[] hours =
            [.. result.Chunks.Select(chunk => (chunk.FirstSample + chunk.SampleCount / 2.0)
                / result.SampleRateHz / 3600)];
        var isCrowded = channels.Length > LinePlot.ColorCount;
        var noise = new PlotAxis("Noise (µK/√Hz)", IsLogarithmic: true);
        return Page.Section(
            "Noise",
            "Of the deconvolved streams, with the sky subtracted. A level is the median over a spectrum's bins."
                + (isCrowded ? " The noisiest channels and the quietest are named." : ""),
            LinePlot.Draw(
                "Spectra, averaged over the chunks",
                new PlotAxis("Frequency (Hz)", IsLogarithmic: true),
                noise,
                Curves(channels, isCrowded, channel => new(channel.Name, channel.FrequencyHz, channel.MeanSpectrum))),
            LinePlot.Draw(
                "Level in each chunk",
                new PlotAxis("Time (h)") { Least = 0 },
                noise with { IsLogarithmic = false, Least = 0 },
                Curves(channels, isCrowded, channel => new(channel.Name, hours, channel.Levels))),
            Table.Of(
                channels,
                ("Channel", channel => $"{channel.Name}"),
                ("Level (µK/√Hz)", channel => $"{Figures.Rounded(channel.Level)}"),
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
