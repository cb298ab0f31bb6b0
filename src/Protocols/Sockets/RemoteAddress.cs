using System.Net;
using System.Net.Sockets;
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

    /// <summary>Makes a TCP connection that sends each write at once.</summary>
    /// <param name="explain">Turns the cause of a failure into the message.</param>
    /// <exception cref="IOException">The far end cannot be reached now.</exception>
    public static async Task<Socket> ConnectAsync(
        DnsEndPoint address, TimeSpan timeout, Func<string, string> explain, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeout);
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(address.Host, address.Port, deadline.Token).ConfigureAwait(false);

            // A connection to a closed port of this machine can be given that very port, and reach itself.
            return socket.LocalEndPoint!.Equals(socket.RemoteEndPoint)
                ? throw new SocketException((int)SocketError.ConnectionRefused)
                : socket;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException or ArgumentException)
        {
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw new IOException(explain(error is OperationCanceledException ? "no answer" : error.Message), error);
        }
    }
}
