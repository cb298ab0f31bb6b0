using PolActors.Actors.Acquisition;
using PolActors.Actors.Live;
using PolActors.Cli.Terminal;
using PolActors.Readout.Live;
using Spectre.Console;

namespace PolActors.Cli.Tests.Terminal;

public sealed class StatusTableTests
{
    [Fact]
    public void Of_512_channels_one_screen_shows_those_in_trouble_now_and_then_the_noisiest()
    {
        ChannelHealth[] channels =
            [.. Enumerable.Range(
                1, 512).Select(k => new ChannelHealth($"C{k}") { State = ChannelState.Good, RmsV = k })];
        channels[300] = new ChannelHealth("[red]\e[2J") { State = ChannelState.Dead };
        channels[100] = channels[100] with { State = ChannelState.Flagged, FlaggedFraction = 0.5 };
        var status = new LiveStatus
        {
            Channels = channels,
            Fields = [new("T_STAGE", "K", 0.29), new("RA", "deg", 80)],
            Alarms = [new(new("[b]", null, null, 1, 0), IsRaised: true, 2, 0, "[b] is 2, above 1")],
        };
        var progress = new AcquisitionProgress(new("", "", 100, default), null) { SilenceS = 7.5 };
        using var screen = new StringWriter();
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(screen), Ansi = AnsiSupport.No });
        console.Profile.Width = 80;

        console.Write(StatusTable.Draw(progress, status, terminalHeight: 24, draft: null));

        Assert.InRange(screen.ToString().Split('\n').Length, 10, 20);
        Assert.Matches(
            @"(?s)silent for 7 s.*ALARM \[b] is 2.*T_STAGE 0\.29 K\s+channels: "
                + @"510 good, 1 flagged, 1 dead.*\[red]\?\[2J.*C101 .*50\.0.?%.*C512 .*5\.12e\+02.*C511",
            screen.ToString());
    }
}
