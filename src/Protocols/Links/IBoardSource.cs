using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Links;

/// <summary>A way to reach a board, again and again. It has one connection in use at a time.</summary>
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
    /// <summary>Returns what has come, or nothing after a fraction of a second.</summary>
    /// <exception cref="IOException">The connection is dead.</exception>
    Task<DecodeResult> ReceiveAsync();

    /// <summary>Lets go of the board without ever blocking, and returns what was still held back.</summary>
    Task<DecodeResult> CloseAsync();
}

/// <param name="Block">Numbered by the board's own counter.</param>
/// <param name="Restarted">The board said that its counter began again before this block.</param>
internal sealed record ReceivedBlock(BoardDescription Board, SampleBlock Block, bool Restarted);

internal sealed record DecodeResult(IReadOnlyList<ReceivedBlock> Blocks, long BytesReceived, long BytesDiscarded)
{
    public static DecodeResult Nothing { get; } = new([], 0, 0);

    /// <summary>What to tell the operator, when bytes arrive and no frame parses.</summary>
    public string? Advice { get; init; }
}

/// <summary>A way to a board that carries stimuli to it, as well as samples from it.</summary>
internal interface IDrivenSource : IBoardSource, IStimulusTarget;

/// <summary>
/// A way to set a board's outputs, whatever the transport. Any thread may use it, during a recording.
/// </summary>
internal interface IStimulusTarget
{
    /// <summary>
    /// Completes once the stimulus is on its way. Only the output's column shows that it took effect.
    /// </summary>
    /// <exception cref="IOException">The board cannot be reached, or takes no stimuli.</exception>
    Task SetAsync(Stimulus stimulus, CancellationToken cancellation);
}
