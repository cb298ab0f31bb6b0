using Grpc.Core;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Rpc;

/// <summary>Implements the service of board.proto over a feed.</summary>
internal sealed class BoardService(ISampleFeed feed) : V1.Board.BoardBase
{
    private readonly ulong _boot = (ulong)Random.Shared.NextInt64(1, long.MaxValue);

    public override async Task<V1.Description> Describe(V1.DescribeRequest request, ServerCallContext context) =>
        BoardMessages.ToMessage(await feed.Description.WaitAsync(context.CancellationToken), _boot);

    public override async Task Stream(
        V1.StreamRequest request, IServerStreamWriter<V1.StreamReply> responseStream, ServerCallContext context)
    {
        long? firstSample = request switch
        {
            { FirstSample: < 0 } => throw Error(StatusCode.InvalidArgument, "first_sample is negative."),
            { Boot: not 0 } when request.Boot != _boot => 0,
            { StartCase: V1.StreamRequest.StartOneofCase.FirstSample } => request.FirstSample,
            _ => null,
        };
        var cancellation = context.CancellationToken;
        var board = await feed.Description.WaitAsync(cancellation);
        await responseStream.WriteAsync(new() { Description = BoardMessages.ToMessage(board, _boot) }, cancellation);
        await foreach (var block in feed.ReadAsync(firstSample, cancellation))
        {
            await responseStream.WriteAsync(new() { Block = BoardMessages.ToMessage(board, block) }, cancellation);
        }
    }

    public override async Task<V1.SetStimulusReply> SetStimulus(V1.Stimulus request, ServerCallContext context)
    {
        var target = feed as IStimulusTarget
            ?? throw Error(StatusCode.FailedPrecondition, "this server only passes a recording on.");
        var board = await feed.Description.WaitAsync(context.CancellationToken);
        var column = board.Columns.Select(column => column.Name).ToList().IndexOf(request.Column);
        if (column < 0 || !double.IsFinite(request.Value))
        {
            throw Error(StatusCode.InvalidArgument, "give a column that Describe lists, and a finite value.");
        }

        try
        {
            await target.SetAsync(new Stimulus(column, request.Sample, request.Value), context.CancellationToken);
            return new V1.SetStimulusReply();
        }
        catch (IOException error)
        {
            throw Error(StatusCode.FailedPrecondition, error.Message);
        }
    }

    private static RpcException Error(StatusCode code, string reason) => new(new Status(code, reason));
}

/// <summary>What a <see cref="BoardServer"/> serves, to any number of readers. Its counter never restarts.</summary>
internal interface ISampleFeed
{
    /// <summary>Completes once the columns are known.</summary>
    Task<BoardDescription> Description { get; }

    /// <summary>The blocks up to the feed's end, as they come. Samples that it does not have are left out.</summary>
    /// <param name="firstSample">Null for the next that the board takes.</param>
    IAsyncEnumerable<SampleBlock> ReadAsync(long? firstSample, CancellationToken cancellation);
}
