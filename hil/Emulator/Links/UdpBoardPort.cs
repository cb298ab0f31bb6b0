using System.Net;
using System.Net.Sockets;
using PolActors.Protocols.Sockets;
using PolActors.Readout;

namespace PolActors.Emulator.Links;

/// <summary>The board's end of a UDP link. Nothing says whether a host listens, so time starts at once.</summary>
internal sealed class UdpBoardPort : IBoardPort, IDisposable
{
    /// <summary>Within IPv4's limit of 65,507 bytes, and macOS's default of 9,216.</summary>
    private static readonly int MaxDatagramBytes = OperatingSystem.IsMacOS() ? 9216 : 65_507;

    /// <summary>
    /// With no clock to keep, the board pauses for a millisecond after so many datagrams. Linux's default buffer holds
    /// about 250 small ones.
    /// </summary>
    private const int BurstDatagrams = 8;

    private readonly Socket _socket = new(SocketType.Dgram, ProtocolType.Udp) { EnableBroadcast = true };
    private long _sent;

    /// <exception cref="InputException">The address is malformed or unknown.</exception>
    public UdpBoardPort(string address)
    {
        try
        {
            var host = RemoteAddress.Parse(address);
            _socket.Connect(Dns.GetHostAddresses(host.Host).MinBy(ip => ip.AddressFamily)!, host.Port);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            _socket.Dispose();
            throw InputException.In(address, $"cannot send there ({error.Message}). Give the host's address.", error);
        }
    }

    public bool IsDatagrams => true;

    public void WaitForReader(CancellationToken cancellation) => cancellation.ThrowIfCancellationRequested();

    public void Send(ReadOnlySpan<byte> bytes, CancellationToken cancellation)
    {
        SendOrDrop(bytes);
        if (++_sent % BurstDatagrams == 0)
        {
            cancellation.WaitHandle.WaitOne(1);
        }
    }

    public int SendOrDrop(ReadOnlySpan<byte> bytes)
    {
        var dropped = 0;
        for (var at = 0; at < bytes.Length; at += MaxDatagramBytes)
        {
            var datagram = bytes.Slice(at, Math.Min(MaxDatagramBytes, bytes.Length - at));

            // A refusal is the answer to an earlier datagram, and this one was not sent.
            var isSent = _socket.Send(datagram, SocketFlags.None, out _) > 0;
            dropped += isSent ? 0 : datagram.Length;
            if (!isSent)
            {
                _socket.Send(datagram, SocketFlags.None, out _);
            }
        }

        return dropped;
    }

    public int Receive(Span<byte> buffer) =>
        _socket.Available > 0 ? _socket.Receive(buffer, SocketFlags.None, out _) : 0;

    public void Drain(CancellationToken cancellation)
    {
    }

    public void Dispose() => _socket.Dispose();
}
