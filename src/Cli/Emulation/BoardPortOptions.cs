using PolActors.Cli.Links;
using PolActors.Cli.Terminal;
using PolActors.Emulator.Links;
using PolActors.Emulator.Rpc;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Rpc;
using PolActors.Protocols.Serial;
using static System.FormattableString;

namespace PolActors.Cli.Emulation;

/// <summary><c>emulate --serial</c>: the board is at one end of a real line.</summary>
internal sealed class SerialBoardOption : Option<string?>
{
    /// <summary>With the start and stop bits.</summary>
    private const int BitsPerByte = 10;

    public SerialBoardOption()
        : base("--serial")
    {
        Description = "Drive a real port.";
        HelpName = "PORT";
    }

    /// <summary>Opens the port, and warns if the line is too slow for the board.</summary>
    public SerialBoardPort Open(
        ParseResult parsed, SerialSettings line, BoardDescription board, double speed, ProgressDisplay display)
    {
        var port = OpenSerial(parsed.GetValue(this)!, line);
        var neededBaud = BitsPerByte * board.RowBytes * board.SampleRateHz * speed;
        if (double.IsFinite(neededBaud) && neededBaud > line.Baud)
        {
            display.Warn(Invariant($"the samples alone need {neededBaud:0} baud. Raise --baud, or lower --speed."));
        }

        return port;
    }

    private static SerialBoardPort OpenSerial(string name, SerialSettings line)
    {
        try
        {
            return new SerialBoardPort(SerialPorts.Open(name, line));
        }
        catch (IOException error)
        {
            throw InputException.In(name, error.Message, error);
        }
    }
}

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
