using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Links;

/// <summary>Connects to a board, and reconnects. One connection is in use at a time.</summary>
internal interface IBoardSource
{
    /// <summary>The port or address, as the user gave it.</summary>
    string Name { get; }

    /// <summary>May block, so it is never called on an actor's thread.</summary>
    /// <exception cref="IOException">The board cannot be reached now. The message says what to do.</exception>
    IBoardConnection Connect();
}

internal interface IBoardConnection
{
    /// <summary>Returns what has arrived, or an empty result after a fraction of a second.</summary>
    /// <exception cref="IOException">The connection is dead.</exception>
    Task<DecodeResult> ReceiveAsync();

    /// <summary>Closes the connection without blocking, and returns what the decoder still buffered.</summary>
    Task<DecodeResult> CloseAsync();
}

/// <param name="Block">Numbered by the board's own counter.</param>
/// <param name="Restarted">The board reported that its counter restarted before this block.</param>
internal sealed record ReceivedBlock(BoardDescription Board, SampleBlock Block, bool Restarted);

internal sealed record DecodeResult(IReadOnlyList<ReceivedBlock> Blocks, long BytesReceived, long BytesDiscarded)
{
    public static DecodeResult Nothing { get; } = new([], 0, 0);

    /// <summary>A diagnosis for the operator, when bytes arrive and no frame parses.</summary>
    public string? Advice { get; init; }
}

/// <summary>A source whose board also accepts stimuli.</summary>
internal interface IDrivenSource : IBoardSource, IStimulusTarget;

/// <summary>Sets a board's outputs, over any transport. Any thread may call it during a recording.</summary>
internal interface IStimulusTarget
{
    /// <summary>Completes once the stimulus is sent or queued. Only its column shows that it took effect.</summary>
    /// <exception cref="IOException">The board cannot be reached, or takes no stimuli.</exception>
    Task SetAsync(Stimulus stimulus, CancellationToken cancellation);
}
