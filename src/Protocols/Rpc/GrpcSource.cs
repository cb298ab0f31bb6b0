using Grpc.Core;
using Grpc.Net.Client;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;
using PolActors.Readout;

namespace PolActors.Protocols.Rpc;

/// <summary>A board that serves board.proto. Each connection resumes where the last one stopped.</summary>
internal sealed class GrpcSource(BoardAddress address) : IDrivenSource
{
    private static readonly TimeSpan ResponseTimeout = TimeSpan.FromSeconds(15);

    private readonly StreamPosition _position = new();

    public string Name => address.Url.GetLeftPart(UriPartial.Authority);

    /// <summary>Completes when a stream has been read to the board's last sample.</summary>
    public Task Ended => _position.Ended;

    public IBoardConnection Connect() => ConnectAsync().GetAwaiter().GetResult();

    public async Task SetAsync(Stimulus stimulus, CancellationToken cancellation)
    {
        using var channel = address.OpenChannel();
        var client = new V1.Board.BoardClient(channel);
        var options = new CallOptions(address.Headers, DateTime.UtcNow + ResponseTimeout, cancellation);
        try
        {
            var board = _position.Board ?? BoardMessages.FromMessage(await client.DescribeAsync(new(), options));
            var column = board.Columns[stimulus.Column].Name;
            await client.SetStimulusAsync(
                new() { Column = column, Sample = stimulus.Sample, Value = stimulus.Value }, options);
        }
        catch (RpcException error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw BoardAddress.Explain(error);
        }
    }

    private async Task<IBoardConnection> ConnectAsync()
    {
        var connection = new GrpcConnection(Name, address, _position);
        try
        {
            return await connection.WaitAsync(ResponseTimeout).ConfigureAwait(false)
                ? connection
                : throw new IOException("the board does not answer. Check its address, and that it is running.");
        }
        catch (IOException)
        {
            await connection.CloseAsync().ConfigureAwait(false);
            throw;
        }
    }
}

/// <summary>One call of Stream. The next call requests again whatever this one had not delivered.</summary>
internal sealed class GrpcConnection : IBoardConnection
{
    private static readonly TimeSpan IdleTimeout = TimeSpan.FromMilliseconds(200);

    private readonly string _name;
    private readonly StreamPosition _position;
    private readonly GrpcChannel _channel;
    private readonly AsyncServerStreamingCall<V1.StreamReply> _call;
    private Task<bool>? _pendingRead;

    public GrpcConnection(string name, BoardAddress address, StreamPosition position)
    {
        (_name, _position, _channel) = (name, position, address.OpenChannel());
        _call = new V1.Board.BoardClient(_channel).Stream(position.Request, address.Headers);
    }

    /// <summary>Whether a reply, or the end of the stream, comes in this time.</summary>
    /// <exception cref="IOException">The call failed.</exception>
    public async Task<bool> WaitAsync(TimeSpan timeout)
    {
        // Cancelling a read would end the call, so the same read stays pending across timeouts.
        _pendingRead ??= _call.ResponseStream.MoveNext();
        await ((Task)_pendingRead.WaitAsync(timeout)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _pendingRead.Exception?.InnerException is RpcException error
            ? throw BoardAddress.Explain(error)
            : _pendingRead.IsCompleted;
    }

    public async Task<DecodeResult> ReceiveAsync()
    {
        if (!await WaitAsync(IdleTimeout).ConfigureAwait(false))
        {
            return DecodeResult.Nothing;
        }

        var reply = await TakeReplyAsync().ConfigureAwait(false);
        try
        {
            return new DecodeResult(_position.Take(reply) is { } block ? [block] : [], reply.CalculateSize(), 0);
        }
        catch (InvalidDataException error)
        {
            throw InputException.In(
                _name, $"the board's stream cannot be used: {error.Message}. Check it against board.proto.", error);
        }
    }

    public Task<DecodeResult> CloseAsync()
    {
        _call.Dispose();
        _channel.Dispose();
        return Task.FromResult(DecodeResult.Nothing);
    }

    private async Task<V1.StreamReply> TakeReplyAsync()
    {
        try
        {
            if (await Interlocked.Exchange(ref _pendingRead, null)!.ConfigureAwait(false))
            {
                return _call.ResponseStream.Current;
            }

            _position.End();

            // Gives a recording of the same length time to finish, so that it does not report the board as lost.
            await Task.Delay(IdleTimeout).ConfigureAwait(false);
            throw new EndOfStreamException("the board has ended its stream.");
        }
        catch (RpcException error)
        {
            throw BoardAddress.Explain(error);
        }
    }
}
