using System.Net;
using System.Net.Sockets;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Sockets;

/// <summary>A board, or a serial server in front of one, that accepts a TCP connection.</summary>
internal sealed class TcpSource(string address, IStreamDecoder decoder) : IDrivenSource
{
    /// <summary>A convention, which allows for two lost attempts.</summary>
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(4);

    private readonly DnsEndPoint _board = RemoteAddress.Parse(address);

    public string Name => address;

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) => decoder.SetAsync(stimulus, cancellation);

    public IBoardConnection Connect()
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        using var timeout = new CancellationTokenSource(ConnectTimeout);
        try
        {
            socket.ConnectAsync(_board, timeout.Token).AsTask().GetAwaiter().GetResult();

            // A connection to a closed port of this machine can be given that very port, and reach itself.
            return socket.LocalEndPoint!.Equals(socket.RemoteEndPoint)
                ? throw new SocketException((int)SocketError.ConnectionRefused)
                : new Connection(socket, decoder);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException or ArgumentException)
        {
            socket.Dispose();
            var cause = error is OperationCanceledException ? "no answer" : error.Message;
            throw new IOException($"cannot connect ({cause}). Check the address, and that the board is on.", error);
        }
    }

    private sealed class Connection(Socket socket, IStreamDecoder decoder) : IBoardConnection
    {
        private readonly byte[] _buffer = new byte[1 << 16];
        private Task _pendingWrite = Task.CompletedTask;

        public async Task<DecodeResult> ReceiveAsync()
        {
            using var idle = new CancellationTokenSource(IBoardConnection.IdleTimeout);
            try
            {
                if (_pendingWrite.IsCompleted && decoder.TakeRequest() is [_, ..] request)
                {
                    // A board need not read, and the read detects a dead connection.
                    _pendingWrite = socket.SendAsync(request);
                }

                var count = await socket.ReceiveAsync(_buffer, idle.Token).ConfigureAwait(false);
                return count > 0
                    ? decoder.Decode(_buffer.AsSpan(0, count))
                    : throw new IOException("the board closed the connection.");
            }
            catch (OperationCanceledException)
            {
                return decoder.Pause();
            }
            catch (SocketException error)
            {
                throw new IOException($"the connection failed ({error.Message}).", error);
            }
        }

        public Task<DecodeResult> CloseAsync()
        {
            socket.Dispose();
            return Task.FromResult(decoder.End(isCut: true));
        }
    }
}
