namespace PolActors.Protocols.Boards;

/// <summary>What a column is for. The numbers are the codes of the wire protocol.</summary>
internal enum ColumnRole : byte
{
    /// <summary>Pointing, a thermometer, a stimulus: stored under its own name, as it came.</summary>
    Other = 0,

    /// <summary>A detector's stream, in counts. It is named as the instrument's channel names its field.</summary>
    Channel = 1,

    /// <summary>Nonzero on bad samples of the channels that name it as their flags (by default, NAME_FLAG).</summary>
    Flags = 2,
}

internal sealed record BoardColumn(string Name, SampleType Type, ColumnRole Role);

/// <summary>All that a host must know to record a board, whatever the transport.</summary>
/// <param name="InstrumentToml">The board's own instrument.toml. Empty if it has none.</param>
internal sealed record BoardDescription(
    string SerialNumber, double SampleRateHz, IReadOnlyList<BoardColumn> Columns, string InstrumentToml)
{
    /// <summary>The bytes that one sample of every column takes on the wire.</summary>
    public int RowBytes => Columns.Sum(column => column.Type.WireBytes());

    /// <summary>The number of samples in this time, rounded to the nearest, and at least one.</summary>
    public long SamplesIn(double seconds) => Math.Max(1, long.CreateSaturating(Math.Round(seconds * SampleRateHz)));

    /// <summary>Whether the other's samples can continue a run of this one's.</summary>
    public bool IsSetUpLike(BoardDescription other) =>
        SampleRateHz == other.SampleRateHz && InstrumentToml == other.InstrumentToml
        && Columns.SequenceEqual(other.Columns);
}
