using PolActors.Mapping.Results;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Maps;

/// <summary>The glitches that were cut from each channel, and its gain on the dipole.</summary>
internal static class CleaningSection
{
    public static Html Of(MapResult result)
    {
        List<(string, Func<int, FormattableString>)> columns =
        [
            ("Channel", channel => $"{result.ChannelNames[channel]}"),
            ("Cosmic rays", channel => $"{result.CountGlitches(channel, lamps: false)}"),
            ("Lamp pulses", channel => $"{result.CountGlitches(channel, lamps: true)}"),
        ];
        var (rays, pulses) = (result.CountGlitches(lamps: false), result.CountGlitches(lamps: true));
        if (rays + pulses == 0 && result.Calibration is null)
        {
            return Page.Section("Cleaning", "No cosmic ray or lamp pulse was cut, beyond what the flags mark.");
        }

        var note = $"Cut out, though no flag marked them: {Units.Count(rays, "cosmic ray")} and "
            + $"{Units.Count(pulses, "lamp pulse")}, over all channels.";
        if (result.Calibration is { } calibration)
        {
            columns.Add(("Gain on the dipole / stated", channel => $"{calibration.Gains[channel].ToString()}"));
            note += calibration.IsApplied
                ? " The gains are applied to the map."
                : " This scan cannot measure the gains, so they are not applied.";
        }

        return Page.Section(
            "Cleaning", note, HtmlTable.Of(Enumerable.Range(0, result.ChannelNames.Count), [.. columns]));
    }
}
