using System.CommandLine;
using PolActors.Cli.Links;
using PolActors.Cli.Terminal;
using PolActors.Emulator.Rpc;
using PolActors.Protocols.Rpc;

namespace PolActors.Cli.Emulation;

/// <summary><c>emulate --grpc</c>: the board is a gRPC server.</summary>
internal sealed class GrpcBoardOption : Option<string?>
{
    public GrpcBoardOption()
        : base("--grpc")
    {
        Description = "Serve the board over gRPC. Port 0 takes any free port.";
        HelpName = "HOST:PORT";
    }

    public async Task<int> PlayAsync(
        ParseResult parsed, BoardFeed feed, ProgressDisplay display, CancellationToken stop)
    {
        var skipped = feed.Faults.Faults.Where(fault => !BoardFeed.CanCarry(fault)).Select(fault => fault.Word);
        if (string.Join(", ", skipped.Distinct()) is not "" and var words)
        {
            display.Warn($"these faults cannot happen over gRPC, and are skipped: {words}.");
        }

        await using var server = await BoardServer.StartAsync(ServerOptions.Read(parsed, parsed.GetValue(this)!), feed);
        var rateHz = (await feed.Description).SampleRateHz;
        display.Say(FormattableString.Invariant($"emulating a board at {rateHz} Hz on {server.Url}"));
        await feed.RunAsync(stop);
        display.Say($"sent {feed.FramesSent} frames");
        return ExitStatus.Done;
    }
}
