using PolActors.Mapping.Results;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Maps;

/// <summary>The coherence between channels, which shows their correlated noise.</summary>
internal static class CoherenceSection
{
    private const int MaxNamed = 3;

    public static Html Of(MapResult result)
    {
        // Chunks of different lengths have different bins, so only the commonest binning is plotted.
        NoiseGroup[] groups =
        [
            .. result.Chunks.SelectMany(chunk => chunk.Groups).Where(group => group.Channels.Length > 1)
                .GroupBy(group => group.Spectra.BinCount)
                    .MaxBy(binning => binning.Count()) ?? Enumerable.Empty<NoiseGroup>(),
        ];
        if (groups.Length == 0)
        {
            return Html.Empty;
        }

        var (hz, modes) = (groups[0].Spectra.FrequencyHz, groups[0].Spectra.Modes);
        Curve[] pairs =
        [
            .. from pair in MeanCoherence(groups)
               orderby pair.Coherence.Zip(modes, (coherence, count) => coherence - 1.0 / count).Sum() descending
               select new Curve(
                   $"{result.ChannelNames[pair.One]} with {result.ChannelNames[pair.Other]}", hz, pair.Coherence),
        ];
        double[] mean = [.. hz.Select((_, bin) => pairs.Average(pair => pair.Y[bin]))];
        double[] chance = [.. hz.Select((_, bin) => groups.Average(group => 1.0 / group.Spectra.Modes[bin]))];
        return Page.Section(
            "Shared noise",
            WeightingNote(result),
            LinePlot.Draw(
                pairs.Length > MaxNamed ? "The most coherent streams, over all chunks" : "Coherence, over all chunks",
                PlotAxis.Frequency,
                new PlotAxis("Squared coherence", IsLogarithmic: true),
                [
                    .. pairs.Take(MaxNamed),
                    .. pairs.Length > MaxNamed ? [new Curve("mean of all", hz, mean)] : Array.Empty<Curve>(),
                    new("what chance gives", hz, chance) { IsGuide = true },
                ]));
    }

    private static string WeightingNote(MapResult result) =>
        result.Chunks.Count(chunk => chunk.Groups.Any(group => group.Shared is not null)) is > 0 and var used
            ? $"The weights use the noise that streams share in {used} of {result.Chunks.Count} chunks."
            : result.UsesCrossSpectra
                ? "The streams share no noise that would matter to the map, so each was weighed by itself."
                : "Each stream was weighed by itself, as --independent-noise asks, whatever noise they share.";

    private static IEnumerable<(int One, int Other, double[] Coherence)> MeanCoherence(NoiseGroup[] groups) =>
        from set in groups
        from i in Enumerable.Range(0, set.Channels.Length)
        from j in Enumerable.Range(0, i)
        group (set.Spectra, i, j) by (One: set.Channels[j], Other: set.Channels[i]) into pair
        select (pair.Key.One, pair.Key.Other, Enumerable.Range(0, groups[0].Spectra.BinCount)
            .Select(bin => pair.Average(each => each.Spectra.Coherence(bin, each.i, each.j))).ToArray());
}
