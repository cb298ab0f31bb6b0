using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Readout;

namespace PolActors.Protocols.Hosting;

/// <summary>Where a server listens and whom it lets in. Off loopback there are none without TLS and a token.</summary>
internal sealed class ServerSettings
{
    /// <exception cref="InputException">Other machines could reach the server unprotected.</exception>
    public ServerSettings(ListenAddress address, X509Certificate2? certificate = null, AccessToken? token = null)
    {
        if (!address.IsLoopback && (certificate is null || token is null))
        {
            throw InputException.In(address.ToString(), "other machines can reach this address, so it needs TLS and a "
                + $"token. Give --certificate, and --token-file or {AccessToken.Variable}; or listen on 127.0.0.1.");
        }

        (Address, Certificate, Token) = (address, certificate, token);
    }

    public ListenAddress Address { get; }

    public X509Certificate2? Certificate { get; }

    public AccessToken? Token { get; }

    /// <summary>The certificates that lead from ours to an authority.</summary>
    public X509Certificate2Collection? Chain { get; init; }

    public ILoggerFactory Logs { get; init; } = NullLoggerFactory.Instance;
}
