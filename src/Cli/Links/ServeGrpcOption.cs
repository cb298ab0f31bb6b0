using System.CommandLine;
using PolActors.Actors.Acquisition;
using PolActors.Cli.Terminal;
using PolActors.Protocols.Links;

namespace PolActors.Cli.Links;

/// <summary><c>--serve-grpc</c>: other programs read a recording as they would a board.</summary>
internal sealed class ServeGrpcOption : Option<string?>
{
    public ServeGrpcOption()
        : base("--serve-grpc")
    {
        Description = "Pass the recording on to other programs over gRPC.";
        HelpName = "HOST:PORT";
    }

    /// <summary>Null if it is not asked for. Otherwise, the source to record from.</summary>
    public async Task<RunRelay?> StartAsync(
        ParseResult parsed, IBoardSource source, AcquisitionSettings settings, ProgressDisplay display)
    {
        if (parsed.GetValue(this) is not { } address)
        {
            return null;
        }

        var relay = await RunRelay.StartAsync(
            ServerOptions.Read(parsed, address), source, settings.RunPath, settings.Instrument?.Text);
        display.Say($"serving gRPC on {relay.Url}");
        return relay;
    }
}
