using PolActors.Readout.Live;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>A tile that selects each channel, and shows its rms and any warning.</summary>
internal static class ChannelPanel
{
    public static Html Of(IReadOnlyList<ChannelHealth> channels) => Html.Join(channels.Select((channel, index) =>
    {
        var level = channel.State switch
        {
            ChannelState.Dead => "bad",
            ChannelState.Good => "good",
            ChannelState.Waiting => "other",
            _ => "caution",
        };
        return Html.Of($"""
            <button class="{level}" data-channel="{index}" title="{channel.Name}"><b>{channel.Name}</b>
            {Units.Quantity(channel.RmsV ?? double.NaN, "V")} {channel.Reason ?? ""}</button>
            """);
    }));
}
