namespace PolActors.Protocols.Boards;

/// <summary>
/// Consecutive samples of every column of a board, bit for bit as it produced them. A block is immutable once its
/// creator has filled it, so actors can share it.
/// </summary>
internal sealed class SampleBlock
{
    private readonly IReadOnlyList<BoardColumn> _columns;
    private readonly Memory<byte>[] _stored;

    /// <summary>A block of zeros, to be filled.</summary>
    public SampleBlock(IReadOnlyList<BoardColumn> columns, long firstSample, int count)
        : this(columns, firstSample, count, Split(columns, count, new byte[checked(count * StoredRowBytes(columns))]))
    {
    }

    private SampleBlock(IReadOnlyList<BoardColumn> columns, long firstSample, int count, Memory<byte>[] stored) =>
        (_columns, FirstSample, Count, _stored) = (columns, firstSample, count, stored);

    public long FirstSample { get; }

    public int Count { get; }

    /// <summary>The sample after the last.</summary>
    public long EndSample => FirstSample + Count;

    /// <summary>A block that shares these bytes, which hold one column's stored samples after another's.</summary>
    public static SampleBlock Over(
        IReadOnlyList<BoardColumn> columns, long firstSample, int count, Memory<byte> bytes) =>
        new(columns, firstSample, count, Split(columns, count, bytes));

    public static int StoredRowBytes(IReadOnlyList<BoardColumn> columns)
    {
        var bytes = 0;
        for (var column = 0; column < columns.Count; column++)
        {
            bytes += columns[column].Type.StoredBytes();
        }

        return bytes;
    }

    /// <summary>A column's samples, little-endian, each <see cref="SampleTypes.StoredBytes"/> long.</summary>
    public Span<byte> Stored(int column) => _stored[column].Span;

    /// <summary>Converts a column into the first <see cref="Count"/> elements of the destination.</summary>
    public void Read(int column, Span<double> destination) =>
        _columns[column].Type.Decode(Stored(column), destination[..Count]);

    /// <summary>Fills a column. An integer type is rounded, and clipped to its range.</summary>
    public void Write(int column, ReadOnlySpan<double> values) =>
        _columns[column].Type.Encode(values[..Count], Stored(column));

    /// <summary>Some of the samples, sharing this block's memory.</summary>
    public SampleBlock Slice(int start, int count)
    {
        if (start == 0 && count == Count)
        {
            return this;
        }

        var stored = new Memory<byte>[_stored.Length];
        for (var column = 0; column < stored.Length; column++)
        {
            var width = _columns[column].Type.StoredBytes();
            stored[column] = _stored[column].Slice(start * width, count * width);
        }

        return new(_columns, FirstSample + start, count, stored);
    }

    private static Memory<byte>[] Split(IReadOnlyList<BoardColumn> columns, int count, Memory<byte> bytes)
    {
        var stored = new Memory<byte>[columns.Count];
        for (var column = 0; column < stored.Length; column++)
        {
            stored[column] = bytes[..(count * columns[column].Type.StoredBytes())];
            bytes = bytes[stored[column].Length..];
        }

        return stored;
    }
}
