using PolActors.Mapping.Results;
using PolActors.Reports.Pages;
using PolActors.Reports.Plots;

namespace PolActors.Reports.Maps;

/// <summary>The part of a map's report on the transfer function of its noise estimate.</summary>
internal static class NoiseBiasSection
{
    public static Html Of(NoiseCorrection? correction)
    {
        if (correction is null)
        {
            return Html.Empty;
        }

        Curve[] chunks =
        [
            .. from chunk in correction.Raw.Index()
               where chunk.Item.Groups.Count > 0
               let curve = OfChunk(correction, chunk.Index)
               orderby curve.Y.Zip(chunk.Item.Groups[0].Spectra.Modes, (ratio, modes) => ratio * modes).Sum()
                   / chunk.Item.Groups[0].Spectra.Modes.Sum()
               select curve,
        ];
        Curve[] shown = chunks.Length < 3 ? chunks :
        [
            chunks[0] with { Name = $"lowest: {chunks[0].Name}" },
            chunks[chunks.Length / 2] with { Name = $"median: {chunks[chunks.Length / 2].Name}" },
            chunks[^1] with { Name = $"highest: {chunks[^1].Name}" },
        ];
        return Page.Section(
            "Noise bias",
            $"The map takes up some of the noise, so the raw spectra are low. {correction.Realizations} realizations "
                + "said by how much. The spectra, the weights and the covariance are corrected for it.",
            LinePlot.Draw(
                "Transfer function of the noise estimate, averaged over the streams",
                PlotAxis.Frequency,
                new PlotAxis("Raw power / corrected power"),
                shown));
    }

    private static Curve OfChunk(NoiseCorrection correction, int chunk)
    {
        var groups = correction.Raw[chunk].Groups;
        double[][] ratios = [.. groups.SelectMany(group => group.Channels).Select(k => correction.Transfer(chunk, k))];
        var hz = groups[0].Spectra.FrequencyHz;
        return new Curve($"chunk {chunk}", hz, [.. hz.Select((_, bin) => ratios.Average(stream => stream[bin]))]);
    }
}
