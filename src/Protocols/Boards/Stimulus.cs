namespace PolActors.Protocols.Boards;

/// <summary>
/// Sets one of a board's outputs. An output is a column, so the run itself shows the sample at which it changed.
/// </summary>
/// <param name="Sample">On the board's own counter. If that sample has passed, the output changes at once.</param>
internal sealed record Stimulus(int Column, long Sample, double Value);

/// <summary>A board with outputs that the host can set.</summary>
internal interface IDrivenBoard : IBoard
{
    /// <summary>Does nothing if the column is no output.</summary>
    void Apply(Stimulus stimulus);
}
