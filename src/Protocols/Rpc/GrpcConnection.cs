using Grpc.Core;
using Grpc.Net.Client;
using PolActors.Protocols.Links;
using PolActors.Readout;

namespace PolActors.Protocols.Rpc;

/// <summary>One call of Stream. What it has not handed over when it ends, the next call asks for again.</summary>
internal sealed class GrpcConnection : IBoardConnection
{
    private static readonly TimeSpan QuietAfter = TimeSpan.FromMilliseconds(200);

    private readonly string _name;
    private readonly StreamPosition _position;
    private readonly GrpcChannel _channel;
    private readonly AsyncServerStreamingCall<V1.StreamReply> _call;
    private Task<bool>? _reading;

    public GrpcConnection(string name, BoardAddress address, StreamPosition position)
    {
        (_name, _position, _channel) = (name, position, address.OpenChannel());
        _call = new V1.Board.BoardClient(_channel).Stream(position.Request, address.Headers);
    }

    /// <summary>Whether a reply, or the end of the stream, comes in this time.</summary>
    /// <exception cref="IOException">The call failed.</exception>
    public async Task<bool> WaitAsync(TimeSpan timeout)
    {
        // Cancelling a read would end the call, so one read outlasts any silence.
        _reading ??= _call.ResponseStream.MoveNext();
        await ((Task)_reading.WaitAsync(timeout)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _reading.Exception?.InnerException is RpcException error
            ? throw BoardAddress.Explain(error)
            : _reading.IsCompleted;
    }

    public async Task<DecodeResult> ReceiveAsync()
    {
        if (!await WaitAsync(QuietAfter).ConfigureAwait(false))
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
            if (await Interlocked.Exchange(ref _reading, null)!.ConfigureAwait(false))
            {
                return _call.ResponseStream.Current;
            }

            _position.End();

            // A run of the same length is ending too, and should not report its board as lost first.
            await Task.Delay(QuietAfter).ConfigureAwait(false);
            throw new EndOfStreamException("the board has ended its stream.");
        }
        catch (RpcException error)
        {
            throw BoardAddress.Explain(error);
        }
    }
}
