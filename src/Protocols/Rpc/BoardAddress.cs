using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using Grpc.Net.Client;
using PolActors.Protocols.Hosting;
using PolActors.Readout;

namespace PolActors.Protocols.Rpc;

/// <summary>A gRPC board's URL, and the credentials of both sides.</summary>
internal sealed record BoardAddress(Uri Url)
{
    public AccessToken? Token { get; init; }

    /// <summary>The authorities, or the server's own certificate, to trust in place of the system's.</summary>
    public X509Certificate2Collection? Trusted { get; init; }

    /// <summary>The token never crosses a network in the clear.</summary>
    public Metadata Headers => Token is not null && (Url.Scheme == Uri.UriSchemeHttps || Url.IsLoopback)
        ? new Metadata { { "authorization", $"Bearer {Token.Secret}" } }
        : [];

    /// <summary>Reads an http or https URL. HOST:PORT alone means http.</summary>
    public static BoardAddress Parse(string text) =>
        Uri.TryCreate(
            text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}", UriKind.Absolute, out var url)
        && url is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Port: > 0 }
            ? new BoardAddress(url)
            : throw new InputException($"'{text}' is not a board's URL. Give http://HOST:PORT or https://HOST:PORT.");

    /// <summary>A new channel, which does not back off after earlier failures as an old one would.</summary>
    public GrpcChannel OpenChannel()
    {
        // A web proxy from the environment cannot reach a bench, nor carry HTTP/2 without TLS.
        var handler = new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false };
        if (Trusted is not null)
        {
            var policy = handler.SslOptions.CertificateChainPolicy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            policy.CustomTrustStore.AddRange(Trusted);
        }

        return GrpcChannel.ForAddress(Url, new GrpcChannelOptions
        {
            HttpHandler = handler,
            DisposeHttpClient = true,
            MaxReceiveMessageSize = BoardMessages.MaxMessageBytes,
        });
    }

    /// <summary>Translates a failed call into its likely cause and remedy.</summary>
    public static IOException Explain(RpcException error) => new(error switch
    {
        { StatusCode: StatusCode.Unauthenticated } => "the server wants its token. Give the right one with "
            + $"--token-file or {AccessToken.Variable}; off loopback it is sent only over https.",
        { StatusCode: StatusCode.Unimplemented } => "this server is no board, or speaks only a newer protocol than "
            + $"{V1.BoardReflection.Descriptor.Package}. Check the port, or install a newer PolActors.",
        { Status.DebugException.InnerException: AuthenticationException tls } => $"TLS failed ({tls.Message}). Check "
            + "that the server uses https and that its certificate names this host; --trust FILE accepts your own.",
        { Status.DebugException: { } cause } =>
            $"the connection failed ({cause.GetBaseException().Message.TrimEnd('.')}). "
            + "Check that the board is serving, its port, and whether it uses http or https.",
        _ => $"the board answered {error.StatusCode}: {error.Status.Detail}",
    }, error);
}
