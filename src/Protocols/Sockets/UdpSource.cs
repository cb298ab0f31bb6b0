using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Links;
using PolActors.Readout;

namespace PolActors.Protocols.Sockets;

/// <summary>
/// A board that sends datagrams to a port of this machine. The port stays open for as long as the source. Nothing slows
/// such a board, so a thread does nothing but empty the kernel's small buffer.
/// </summary>
internal sealed class UdpSource : IDrivenSource, IDisposable
{
    /// <summary>Conventions. Linux grants at most net.core.rmem_max of the first.</summary>
    private const int KernelBufferBytes = 4 << 20, MaxQueuedBytes = 64 << 20, MaxBatch = 1024;

    /// <summary>What a queued datagram costs in memory beyond its bytes, roughly.</summary>
    private const int OverheadBytes = 128;

    private readonly Socket _socket;
    private readonly IStreamDecoder _decoder;
    private readonly Channel<(IPEndPoint Sender, byte[] Bytes)> _queue =
        Channel.CreateUnbounded<(IPEndPoint, byte[])>();
    private long _queuedBytes;

    /// <exception cref="InputException">The port cannot be opened.</exception>
    public UdpSource(ListenAddress address, IStreamDecoder decoder)
    {
        (_socket, _decoder) = (new(address.Ip.AddressFamily, SocketType.Dgram, ProtocolType.Udp), decoder);
        try
        {
            _socket.ReceiveBufferSize = KernelBufferBytes;
            Name = address.Bind(_socket).ToString();
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            var advice = error.SocketErrorCode == SocketError.AddressNotAvailable
                ? "Give this machine's address, not the board's; 0.0.0.0 listens on all of them."
                : "Close any other program that listens there, or choose another port.";
            throw InputException.In(address.ToString(), $"cannot listen here ({error.Message}). {advice}", error);
        }

        new Thread(Drain) { IsBackground = true, Name = "udp" }.Start();
    }

    public string Name { get; }

    public Task SetAsync(Stimulus stimulus, CancellationToken cancellation) =>
        _decoder.SetAsync(stimulus, cancellation);

    public IBoardConnection Connect() => new Connection(this);

    public void Dispose() => _socket.Dispose();

    private void Drain()
    {
        var buffer = new byte[1 << 16];
        while (true)
        {
            try
            {
                var sender = _socket.LocalEndPoint!;
                var count = _socket.ReceiveFrom(buffer, ref sender);
                if (count > 0 && Interlocked.Read(ref _queuedBytes) < MaxQueuedBytes)
                {
                    Interlocked.Add(ref _queuedBytes, count + OverheadBytes);
                    _queue.Writer.TryWrite(((IPEndPoint)sender, buffer[..count]));
                }
            }
            catch (SocketException)
            {
                // Windows reports here that a request of ours reached no one.
            }
            catch (ObjectDisposedException)
            {
                return;
            }
        }
    }

    private sealed class Connection(UdpSource source) : IBoardConnection
    {
        private readonly SenderFilter _senders = new();

        public async Task<DecodeResult> ReceiveAsync()
        {
            SendRequest();
            using var idle = new CancellationTokenSource(IBoardConnection.IdleTimeout);
            await ((Task)source._queue.Reader.WaitToReadAsync(idle.Token).AsTask())
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return Decode(MaxBatch);
        }

        public Task<DecodeResult> CloseAsync() =>
            Task.FromResult(Decode(source._queue.Reader.Count).Then(source._decoder.End(isCut: true)));

        private DecodeResult Decode(int maxDatagrams)
        {
            var datagrams = new List<byte[]>();
            for (var taken = 0; taken < maxDatagrams && source._queue.Reader.TryRead(out var datagram); taken++)
            {
                Interlocked.Add(ref source._queuedBytes, -(datagram.Bytes.Length + OverheadBytes));
                if (_senders.Admits(datagram.Sender))
                {
                    datagrams.Add(datagram.Bytes);
                }
            }

            var result = datagrams is [] ? source._decoder.Pause() : source._decoder.Decode(datagrams);
            _senders.HasFrames |= result.Blocks.Count > 0;
            return _senders.TakeWarning() is { } warning ? result.WithWarning(warning) : result;
        }

        private void SendRequest()
        {
            try
            {
                if (_senders.Board is { } board && source._decoder.TakeRequest() is [_, ..] request)
                {
                    source._socket.SendTo(request, board);
                }
            }
            catch (SocketException)
            {
                // Like any datagram, a request may be lost, and is asked for again.
            }
        }
    }
}
