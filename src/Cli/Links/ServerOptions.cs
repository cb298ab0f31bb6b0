using PolActors.Actors.Acquisition;
using PolActors.Cli.Terminal;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Links;
using PolActors.Storage.Credentials;

namespace PolActors.Cli.Links;

/// <summary>The options that protect every server of one command.</summary>
internal static class ServerOptions
{
    private const string Certificate = "--certificate";
    private const string Key = "--key";
    private const string TokenFile = "--token-file";

    /// <summary>Does nothing if the command has them already.</summary>
    public static void AddTo(Command command)
    {
        if (command.Options.All(option => option.Name != Certificate))
        {
            command.Add(File(Certificate, "Serve over TLS with this PEM certificate. Needed off loopback."));
            command.Add(File(Key, "The certificate's private key, if it has a file of its own."));
            command.Add(File(
                TokenFile, $"Holds the token that clients must show. Without it, {AccessToken.Variable} does."));
        }
    }

    public static ServerSettings Read(ParseResult parsed, string hostAndPort)
    {
        var (address, path) = (parsed.ListenAt(hostAndPort), parsed.GetValue<string?>(Certificate));
        var certificate = path is null ? null : CredentialFiles.ReadWithKey(path, parsed.GetValue<string?>(Key));
        return new ServerSettings(address, certificate, ReadToken(parsed))
        {
            Chain = path is null ? null : CredentialFiles.ReadAll(path),
            Logs = parsed.Logs(),
        };
    }

    public static AccessToken? ReadToken(ParseResult parsed) =>
        CredentialFiles.FindToken(parsed.GetValue<string?>(TokenFile));

    private static Option<string?> File(string name, string description) =>
        NewOption<string?>(name, "FILE", description);
}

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
