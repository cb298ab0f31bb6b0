using PolActors.Protocols.Rpc;
using PolActors.Storage.Credentials;

namespace PolActors.Cli.Links;

/// <summary>The options that reach a board over gRPC.</summary>
internal sealed class GrpcOptions
{
    public Option<string?> Url { get; } =
        NewOption<string?>("--grpc", "URL", "The board's gRPC address, such as http://127.0.0.1:5000.");

    public Option<string?> Trust { get; } = NewOption<string?>(
        "--trust", "FILE", "A PEM certificate to trust for an https board: its own, or its authority's.");

    public void AddTo(Command command)
    {
        command.Add(Url);
        command.Add(Trust);
        ServerOptions.AddTo(command);
    }

    public GrpcSource Source(ParseResult parsed) => new(BoardAddress.Parse(parsed.GetValue(Url)!) with
    {
        Token = ServerOptions.ReadToken(parsed),
        Trusted = parsed.GetValue(Trust) is { } path ? CredentialFiles.ReadAll(path) : null,
    });
}
