using MathNet.Numerics.Statistics;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>A tile for each signal, to select it by. Those that want a look say why.</summary>
internal static class ChannelPanel
{
    private const double NoisyOverMedian = 5, DefaultFlaggedShare = 0.2;

    public static Html Of(IReadOnlyList<ChannelSnapshot> glances)
    {
        var median = glances.Where(glance => glance is { Signal.Unit: not "", Rms: > 0 })
            .Select(each => each.Rms).Median();
        return Html.Join(glances.Select((glance, index) =>
        {
            var (name, unit, _) = glance.Signal;
            var (standing, word) = glance switch
            {
                { Fault: { } fault } => ("bad", fault),
                _ when unit == "" => ("other", ""),
                _ when glance.Rms > NoisyOverMedian * median => ("caution", "noisy"),
                { FlaggedShare: > DefaultFlaggedShare } => ("caution", "flags"),
                _ => ("good", ""),
            };
            return Html.Of($"""
                <button class="{standing}" data-channel="{index}" title="{name}"><b>{name}</b>
                {Units.Quantity(glance.Rms, unit)} {word}</button>
                """);
        }));
    }
}
