using System.Net;
using PolActors.Readout;

namespace PolActors.Protocols.Sockets;

/// <summary>The far end of a TCP or UDP link.</summary>
internal static class RemoteAddress
{
    /// <summary>Reads HOST:PORT, without looking the host up.</summary>
    /// <exception cref="InputException">The text is malformed.</exception>
    public static DnsEndPoint Parse(string address) =>
        Uri.TryCreate(address.Contains("://") ? address : $"tcp://{address}", UriKind.Absolute, out var uri)
        && uri is { Scheme: "tcp" or "udp", Port: > 0, PathAndQuery: "/", UserInfo: "", IdnHost: not "" }
            ? new DnsEndPoint(uri.IdnHost, uri.Port)
            : throw new InputException($"'{address}' is not HOST:PORT. Give, say, 192.168.1.50:5000 or [::1]:5000.");
}
