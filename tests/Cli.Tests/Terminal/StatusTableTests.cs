using PolActors.Actors.Acquisition;
using PolActors.Cli.Terminal;
using Spectre.Console;

namespace PolActors.Cli.Tests.Terminal;

public sealed class StatusTableTests
{
    [Fact]
    public void Of_512_channels_one_screen_shows_those_in_trouble_now_and_then_the_noisiest()
    {
        var channels = Enumerable.Range(1, 512)
            .Select(k => new ChannelHealth($"C{k}").Adding([-k, k], [0, 0], 1)).ToArray();
        channels[300] = channels[300] with { Recent = new ChannelHealth("[red]\e[2J").Adding([1, 1], [0, 0], 1) };
        channels[100] = channels[100].Adding([0, 0], [4, 4], 1);
        var progress = new AcquisitionProgress(new("", "", 100, default), null, channels) { SilenceS = 7.5 };
        using var screen = new StringWriter();
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(screen), Ansi = AnsiSupport.No });
        console.Profile.Width = 80;

        console.Write(StatusTable.Draw(progress, terminalHeight: 24, draft: null));

        Assert.InRange(screen.ToString().Split('\n').Length, 10, 20);
        Assert.Matches(
            @"(?s)silent for 7 s.*510 good, 1 flagged, 1 dead.*\[red]\?\[2J.*C101 .*50\.0.?%.*C512 .*5\.12e\+02.*C511",
            screen.ToString());
    }
}
