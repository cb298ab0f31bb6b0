using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Rpc;

/// <summary>A client's position in a board's stream, kept across connections.</summary>
internal sealed class StreamPosition
{
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private ulong _describedBoot;
    private (ulong Boot, long Sample)? _next;

    /// <summary>Null until the board has described itself.</summary>
    public BoardDescription? Board { get; private set; }

    /// <summary>Asks for what follows the last block taken.</summary>
    public V1.StreamRequest Request =>
        _next is var (boot, sample) ? new() { Boot = boot, FirstSample = sample } : new();

    public Task Ended => _ended.Task;

    public void End() => _ended.TrySetResult();

    /// <summary>Returns the samples in the reply that are new, if any.</summary>
    /// <exception cref="InvalidDataException">The reply breaks the rules of board.proto.</exception>
    public ReceivedBlock? Take(V1.StreamReply reply)
    {
        if (reply.Description is { } description)
        {
            // An unchanged description keeps its instance, so the recorder need only compare references for each block.
            var board = BoardMessages.FromMessage(description);
            (Board, _describedBoot) = (Board?.IsSetUpLike(board) == true ? Board : board, description.Boot);
        }

        return reply.Block is { } block
            ? Take(Board ?? throw new InvalidDataException("a block came before the description"), block)
            : null;
    }

    private ReceivedBlock? Take(BoardDescription board, V1.Block message)
    {
        var block = BoardMessages.FromMessage(board, message);
        var (boot, next) = _next ?? (_describedBoot, block.FirstSample);

        // If the board sends no boot number, only a step back in its samples shows a restart.
        var restarted = boot != _describedBoot || (boot == 0 && block.FirstSample < next);
        var repeated = restarted ? 0 : (int)Math.Clamp(next - block.FirstSample, 0, block.Count);
        if (repeated == block.Count)
        {
            return null;
        }

        _next = (_describedBoot, block.EndSample);
        return new ReceivedBlock(
            board, repeated == 0 ? block : block.Slice(repeated, block.Count - repeated), restarted);
    }
}
