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
    /// <summary>A line is idle after so long without a byte. A convention.</summary>
    static readonly TimeSpan IdleTimeout = TimeSpan.FromMilliseconds(200);

    /// <summary>Returns what has arrived, or an empty result after a fraction of a second.</summary>
    /// <exception cref="IOException">The connection is dead.</exception>
    Task<DecodeResult> ReceiveAsync();

    /// <summary>Closes the connection without blocking, and returns what the decoder still buffered.</summary>
    Task<DecodeResult> CloseAsync();
}

/// <param name="Block">Numbered by the board's own counter.</param>
/// <param name="Restarted">The board reported that its counter restarted before this block.</param>
internal sealed record ReceivedBlock(BoardDescription Board, SampleBlock Block, bool Restarted)
{
    /// <summary>What a text board printed just before the block that was no sample.</summary>
    public IReadOnlyList<string> LinesBefore { get; init; } = [];

    /// <summary>How long the decoder held the first sample.</summary>
    public double HeldS { get; init; }
}

internal sealed record DecodeResult(IReadOnlyList<ReceivedBlock> Blocks, long BytesReceived, long BytesDiscarded)
{
    public static DecodeResult Nothing { get; } = new([], 0, 0);

    /// <summary>For the operator now, such as a diagnosis when bytes arrive and no frame parses.</summary>
    public string? Advice { get; init; }

    /// <summary>Reasons to doubt the run, which keeps them.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>What a text board printed after the last block that was no sample.</summary>
    public IReadOnlyList<string> Lines { get; init; } = [];

    /// <summary>While the board sends nothing that can be read, the samples lost since the last block.</summary>
    public long UnreadSamples { get; init; }

    /// <summary>The sample rate by the board's own clock, if that is not the stated one.</summary>
    public double? ClockRateHz { get; init; }

    /// <summary>The time between packets, if the board has told it.</summary>
    public double? PacketPeriodS { get; init; }

    /// <summary>Whether a recorder has anything to note.</summary>
    public bool HasNews => Blocks.Count > 0 || BytesDiscarded > 0 || Warnings.Count > 0 || Lines.Count > 0;

    public DecodeResult WithWarning(string warning) => this with { Warnings = [.. Warnings, warning] };

    /// <summary>This result and the next as one.</summary>
    public DecodeResult Then(DecodeResult next) => next with
    {
        Blocks = [.. Blocks, .. next.Blocks],
        BytesReceived = BytesReceived + next.BytesReceived,
        BytesDiscarded = BytesDiscarded + next.BytesDiscarded,
        Advice = Advice ?? next.Advice,
        Warnings = [.. Warnings, .. next.Warnings],
        Lines = [.. Lines, .. next.Lines],
    };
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
