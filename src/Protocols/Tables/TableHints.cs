namespace PolActors.Protocols.Tables;

/// <summary>What the user says of a table, where the file itself leaves doubt. Null leaves it to the reader.</summary>
internal sealed record TableHints
{
    /// <summary>A space stands for any run of spaces and tabs.</summary>
    public char? Separator { get; init; }

    public char? DecimalMark { get; init; }

    /// <summary>Lines at the top to pass over unread.</summary>
    public int SkippedLines { get; init; }

    /// <summary>A name, a number from 1, or "none".</summary>
    public string? TimeColumn { get; init; }

    public double? SecondsPerTimeUnit { get; init; }
}
