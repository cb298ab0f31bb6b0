using PolActors.Readout.Live;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>A tile for each channel, with its rms and any warning, and then one for each other field.</summary>
internal static class ChannelPanel
{
    public static Html Of(
        IEnumerable<ChannelHealth> channels, IEnumerable<(string Name, double? Value, string Unit)> fields)
    {
        (string Name, string Level, string Text)[] tiles =
        [
            .. channels.Select(channel => (channel.Name, LevelOf(channel.State),
                $"{Units.Quantity(channel.RmsV ?? double.NaN, "V")} {channel.Reason}")),
            .. fields.Select(field =>
                (field.Name, "other", FormattableString.Invariant($"{field.Value:G5} {field.Unit}"))),
        ];
        return Html.Join(tiles.Select((tile, index) => Html.Of($"""
            <button class="{tile.Level}" data-channel="{index}" title="{tile.Name}"><b>{tile.Name}</b>
            {tile.Text}</button>
            """)));
    }

    private static string LevelOf(ChannelState state) => state switch
    {
        ChannelState.Dead => "bad",
        ChannelState.Good => "good",
        ChannelState.Waiting => "other",
        _ => "caution",
    };
}
