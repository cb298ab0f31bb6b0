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
        var connecting = RemoteAddress.ConnectAsync(
            _board,
            ConnectTimeout,
            cause => $"cannot connect ({cause}). Check the address, and that the board is on.",
            CancellationToken.None);
        return new Connection(connecting.GetAwaiter().GetResult(), decoder);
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
