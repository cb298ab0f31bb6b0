using PolActors.Numerics.Fitting;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise.Measuring;
using PolActors.Readout.Noise.Results;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Noise;

internal static class NoiseTables
{
    private const int MaxLines = 20;

    public static Html Channels(NoiseResult result)
    {
        IEnumerable<(string, Func<ChannelResult, FormattableString>)> IfAny(
            string heading, Func<ChannelResult, Measured?> of) =>
            result.Channels.Any(channel => of(channel) is not null) ? [(heading, channel => Cell(of(channel)))] : [];

        var table = HtmlTable.Of(
            result.Channels,
            [
                ("Channel", channel => $"{channel.Name}{(channel.Unit == "" ? "" : $" ({channel.Unit})")}"),
                ("White (/√Hz)", channel => Cell(channel.Noise.Fit.WhitePerRootHz)),
                ("Knee (Hz)", channel => Knee(channel.Noise.Fit.KneeHz)),
                ("Slope", channel => Cell(channel.Noise.Fit.Slope)),
                .. IfAny("Amplifier (/√Hz)", channel => channel.Noise.Fit.AmplifierPerRootHz),
                .. IfAny("NET (µK/√Hz)", channel => channel.NetKPerRootHz * 1e6),
                .. IfAny("NEP (W/√Hz)", channel => channel.NepWPerRootHz),
                ("χ²/ν", channel => $"{NumberFormat.Rounded(channel.Noise.Fit.ReducedChiSquare)}"),
                ("Lines", channel => $"{channel.Noise.Lines.Length}"),
                ("Flagged", channel => $"{channel.Noise.FlaggedFraction:0.0%}"),
            ]);
        return Html.Of($"""<div class="wide">{table}</div>""");
    }

    public static Html Lines(ChannelResult channel)
    {
        var (noise, unit) = (channel.Noise, channel.Unit);
        List<(string, Func<SpectralLine, FormattableString>)> columns =
        [
            (noise.Lines.Length > MaxLines ? $"The {MaxLines} strongest lines (Hz)" : "Line (Hz)",
                line => $"{line.FrequencyHz:G6}"),
            ("Amplitude as recorded, zero to peak", line => $"{line.Amplitude} {unit}"),
        ];
        if (!ReferenceEquals(noise.Transfer, TransferFunction.Flat))
        {
            columns.Add(("If it came through the response", line => $"{noise.DeconvolvedAmplitude(line)} {unit}"));
        }

        var strongest = noise.Lines.OrderByDescending(line => line.Amplitude.Value).Take(MaxLines);
        return noise.Lines.Length == 0 ? Html.Empty : HtmlTable.Of(strongest, [.. columns]);
    }

    public static Html Bands(ChannelResult channel) => HtmlTable.Of(
        channel.Bands,
        ("Band (Hz)", band => $"{NumberFormat.Rounded(band.LowHz)} to {NumberFormat.Rounded(band.HighHz)}"),
        ("Rms, with any lines", band => $"{band.Rms} {channel.Unit}"));

    public static Html Pairs(PairResult[] pairs) => HtmlTable.Of(
        pairs,
        ("x and y", pair => $"{pair.X.Name} and {pair.Y.Name}"),
        ("Gain, y over x", pair => Cell(pair.Balance?.RelativeGain)),
        ("χ²/ν", pair => $"{NumberFormat.Rounded(pair.Balance?.ReducedChiSquare ?? double.NaN)}"),
        ("Rejection (dB)", pair => Cell(pair.Balance?.RejectionDb)),
        ("Once balanced (dB)", pair => Cell(pair.Balance?.BalancedRejectionDb)),
        ("Coherent frequencies", pair => $"{pair.Balance?.Modes.Length ?? 0}"));

    private static FormattableString Knee(Measured? knee) =>
        knee is { Value: 0 } none ? $"none above {NumberFormat.Rounded(none.Error)}" : Cell(knee);

    private static FormattableString Cell(Measured? measured) => $"{measured?.ToString() ?? "–"}";
}
