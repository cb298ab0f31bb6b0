using PolActors.Readout.Noise.Results;
using PolActors.Reports.Noise;
using PolActors.Reports.Pages;

namespace PolActors.Cli.Noise;

/// <summary>What <c>noise</c> says in words.</summary>
internal static class NoiseText
{
    private const int MaxNamed = 6;

    // A convention.
    private const double FlaggedFractionToWarn = 0.25;

    public static string Line(ChannelResult channel)
    {
        var (fit, lines) = (channel.Noise.Fit, channel.Noise.Lines);
        var model = fit.WhitePerRootHz is not { } white ? "no fit"
            : $"white {white} {SpectrumCurve.PerRootHz(channel.Unit)}, " + (fit.Slope is { } slope
                ? $"knee {fit.KneeHz} Hz, slope {slope}"
                : $"no knee above {NumberFormat.Rounded(fit.KneeHz!.Value.Error)} Hz");
        var net = channel.NetKPerRootHz is { } k ? $"; NET {k * 1e6} µK/√Hz" : "";
        var nep = channel.NepWPerRootHz is { } w ? $"; NEP {w} W/√Hz" : "";
        var found = lines.Length == 0 ? "no lines"
            : $"lines at {Listed([.. lines.Select(line => FormattableString.Invariant($"{line.FrequencyHz:G5}"))])} Hz";
        return $"{channel.Name}: {model}{net}{nep}; {found}";
    }

    /// <summary>One sentence for each cause, however many channels it hits.</summary>
    /// <param name="misfitAdvice">For a spectrum that was measured, but is not the model's.</param>
    public static IEnumerable<string> Warnings(ChannelResult[] channels, string misfitAdvice) => channels
        .SelectMany(channel => Causes(channel, misfitAdvice), (channel, cause) => (channel.Name, cause))
        .GroupBy(each => each.cause, each => each.Name)
        .Select(names => $"{Listed([.. names])}: {names.Key}");

    private static IEnumerable<string> Causes(ChannelResult channel, string misfitAdvice)
    {
        var fit = channel.Noise.Fit;
        if (fit.Problem is not null)
        {
            yield return $"the model does not fit: {fit.Problem}. White level, knee and slope are null."
                + (fit.Bins.Length > 0 ? $" {misfitAdvice}" : "");
        }

        if (fit.IsAfterPoles)
        {
            yield return "the bolometer's poles leave no mark on the noise, so it is taken for the amplifier's.";
        }

        if (channel.Noise.FlaggedFraction is > FlaggedFractionToWarn and < 1)
        {
            yield return "over a quarter of the samples are flagged or missing, so low frequencies are less sure.";
        }
    }

    private static string Listed(string[] items) => Phrases.FirstFew(items, MaxNamed);
}
