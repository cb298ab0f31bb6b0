using Grpc.Core;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Rpc;

/// <summary>A board that serves board.proto. Each connection resumes where the last one stopped.</summary>
internal sealed class GrpcSource(BoardAddress address) : IDrivenSource
{
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(15);

    private readonly StreamPosition _position = new();

    public string Name => address.Url.GetLeftPart(UriPartial.Authority);

    /// <summary>Completes when a stream has been read to the board's last sample.</summary>
    public Task Ended => _position.Ended;

    public IBoardConnection Connect() => ConnectAsync().GetAwaiter().GetResult();

    public async Task SetAsync(Stimulus stimulus, CancellationToken cancellation)
    {
        using var channel = address.OpenChannel();
        var client = new V1.Board.BoardClient(channel);
        var options = new CallOptions(address.Headers, DateTime.UtcNow + AnswerTimeout, cancellation);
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
            return await connection.WaitAsync(AnswerTimeout).ConfigureAwait(false)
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
