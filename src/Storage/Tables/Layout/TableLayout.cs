using PolActors.Storage.Tables.Cells;

namespace PolActors.Storage.Tables.Layout;

/// <summary>What the head of a table says about the rest.</summary>
/// <param name="Columns">One for each cell of a row.</param>
internal sealed record TableLayout(char Separator, NumberStyle Numbers, long FirstDataLine, ColumnLayout[] Columns)
{
    /// <summary>Where the first column counts samples, it becomes the times start + count / rate.</summary>
    public bool CountsSamples { get; init; }

    public double StartSeconds { get; init; }

    /// <summary>Null unless this is LabVIEW's format.</summary>
    public LabViewSegments? Segments { get; init; }
}

/// <param name="Name">Empty if the header gives none.</param>
/// <param name="Kind">Empty if the head has nothing in this column. Its first cell then decides.</param>
internal sealed record ColumnLayout(string Name, string? Unit, CellKind Kind)
{
    /// <summary>A unit that is written after each number.</summary>
    public string Suffix { get; init; } = "";

    public double? StatedRateHz { get; init; }
}

/// <summary>The user's options for reading an ambiguous table. What is null is detected.</summary>
internal sealed record TableHints
{
    /// <summary>A space stands for any run of spaces and tabs.</summary>
    public char? Separator { get; init; }

    public char? DecimalMark { get; init; }

    /// <summary>The number of lines to skip at the top.</summary>
    public int SkippedLines { get; init; }

    /// <summary>A name, a number from 1, or "none".</summary>
    public string? TimeColumn { get; init; }

    public double? SecondsPerTimeUnit { get; init; }
}
