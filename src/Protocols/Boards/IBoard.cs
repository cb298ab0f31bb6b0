namespace PolActors.Protocols.Boards;

/// <summary>A source of samples that an emulator can put on any link. It knows nothing of wall-clock time.</summary>
internal interface IBoard
{
    BoardDescription Description { get; }

    /// <summary>The next 1 to <paramref name="maxSamples"/> samples, numbered from 0. Null at the end.</summary>
    SampleBlock? NextBlock(int maxSamples);
}

/// <summary>Sets one of a board's outputs. An output is a column, so the run shows when it changed.</summary>
/// <param name="Sample">On the board's own counter. If that sample has passed, the output changes at once.</param>
internal sealed record Stimulus(int Column, long Sample, double Value);

/// <summary>A board with outputs that the host can set.</summary>
internal interface IDrivenBoard : IBoard
{
    /// <summary>Does nothing if the column is no output.</summary>
    void Apply(Stimulus stimulus);
}
