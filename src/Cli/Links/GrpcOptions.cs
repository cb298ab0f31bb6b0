using System.CommandLine.Parsing;
using PolActors.Protocols.Rpc;
using PolActors.Storage.Credentials;

namespace PolActors.Cli.Links;

/// <summary>The options that reach a board over gRPC.</summary>
internal sealed class GrpcOptions
{
    private static readonly string[] SerialOnly = ["--rate", "--baud"];

    private readonly Option<string?> _url =
        NewOption<string?>("--grpc", "URL", "The board's gRPC address, such as http://127.0.0.1:5000.");

    private readonly Option<string?> _trust = NewOption<string?>(
        "--trust", "FILE", "A PEM certificate to trust for an https board: its own, or its authority's.");

    public void AddTo(Command command)
    {
        command.Add(_url);
        command.Add(_trust);
        ServerOptions.AddTo(command);
    }

    /// <summary>Null if the board is on the serial port.</summary>
    /// <exception cref="InputException">Both links are given, or neither, or an option of the other.</exception>
    public GrpcSource? Source(ParseResult parsed, string? serialPort) => (parsed.GetValue(_url), serialPort) switch
    {
        (null, not null) when parsed.GetValue(_trust) is not null =>
            throw new InputException("--trust is for a board on --grpc, and this one is on --serial. Drop it."),
        (null, not null) => null,
        (not null, null) when Array.Find(SerialOnly, name => IsGiven(parsed, name)) is { } extra =>
            throw new InputException(
                $"{extra} is for a serial line. A board on --grpc describes itself, so drop it."),
        ({ } url, null) => new GrpcSource(BoardAddress.Parse(url) with
        {
            Token = ServerOptions.ReadToken(parsed),
            Trusted = parsed.GetValue(_trust) is { } path ? CredentialFiles.ReadAll(path) : null,
        }),
        _ => throw new InputException("The board has one link. Give either --serial PORT or --grpc URL."),
    };

    private static bool IsGiven(ParseResult parsed, string name) =>
        parsed.GetResult(name) is OptionResult { Implicit: false };
}
