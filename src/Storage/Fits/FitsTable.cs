namespace PolActors.Storage.Fits;

/// <summary>The first binary table of a FITS file, read once from start to end in a fixed amount of memory.</summary>
internal sealed class FitsTable
{
    public const int MaxHeadersBefore = 16;
    public const long MaxBytesBefore = 256L << 20;

    private const int BatchBytes = 1 << 18;

    private readonly FitsSource _source;
    private readonly FitsHeader _primary;
    private readonly long _rowBytes;
    private readonly byte[] _stored = new byte[BatchBytes];
    private readonly double[] _values = new double[BatchBytes];

    private FitsTable(FitsSource source, FitsHeader primary, FitsHeader header)
    {
        (_source, _primary, Header) = (source, primary, header);
        (_rowBytes, RowCount) = (header.Count("NAXIS1"), header.Count("NAXIS2"));
        source.CheckTableSize((double)_rowBytes * RowCount);
        var offset = 0L;
        for (var number = 1; number <= header.Count("TFIELDS", max: FitsHeader.MaxIndex); number++)
        {
            Columns.Add(FitsColumn.Describe(header, number, offset));
            offset += Columns[^1].CellBytes;
        }

        if (offset != _rowBytes || offset == 0)
        {
            throw new InvalidDataException(
                $"the columns take {offset} bytes, but NAXIS1 is {_rowBytes}. Mend the header.");
        }
    }

    /// <param name="first">How many of the column's values came before these.</param>
    public delegate void ValueSink(FitsColumn column, long first, ReadOnlySpan<double> values);

    public FitsHeader Header { get; }

    public long RowCount { get; }

    public List<FitsColumn> Columns { get; } = [];

    public static FitsTable Find(FitsSource source)
    {
        var primary = FitsHeader.Read(source.Stream, "SIMPLE") ?? throw new InvalidDataException(
            "this is not a FITS file. Give a HEALPix map, as healpy.write_map saves one.");
        var (header, skipped) = (primary, 0.0);
        for (var before = 0; header.Text("XTENSION") != "BINTABLE"; before++)
        {
            skipped += header.DataBytes;
            var withinLimits = before < MaxHeadersBefore && skipped <= MaxBytesBefore;
            header = (withinLimits ? source.Skip((long)header.DataBytes).NextHeader() : null)
                ?? throw new InvalidDataException(
                    $"found no binary table in the first {MaxHeadersBefore} extensions and {MaxBytesBefore >> 20} MB. "
                    + "Give a whole HEALPix map, as healpy.write_map saves one; an image will not do.");
        }

        return new FitsTable(source, primary, header);
    }

    /// <summary>The first of these keywords that the table's header, or else the file's, has; in upper case.</summary>
    public string? Keyword(params string[] spellings) =>
        spellings.Select(Header.Text).Concat(spellings.Select(_primary.Text))
            .FirstOrDefault(value => value is not null)?.ToUpperInvariant();

    /// <summary>Passes every value of these columns to the sink. Within a row, columns come in order.</summary>
    public void Read(IReadOnlyCollection<FitsColumn> wanted, ValueSink sink)
    {
        var columns = Columns.FindAll(wanted.Contains);
        var rowsPerBatch = Math.Max(1, BatchBytes / _rowBytes);
        for (var row = 0L; row < RowCount; row += rowsPerBatch)
        {
            if (_rowBytes <= BatchBytes)
            {
                ReadShortRows(row, (int)Math.Min(rowsPerBatch, RowCount - row), columns, sink);
            }
            else
            {
                ReadLongRow(row, columns, sink);
            }
        }

        CheckEnd(_source.ReadTail());
    }

    /// <summary>A transfer in text mode inserts bytes, which pushes the end of the table into the padding.</summary>
    private void CheckEnd(ReadOnlySpan<byte> tail)
    {
        var padding = FitsCards.PaddingAfter(RowCount * _rowBytes);
        var hasHeap = Header.Number("PCOUNT") > 0;
        if (!hasHeap && tail.Length > padding && tail[..padding].ContainsAnyExcept((byte)0, (byte)' ')
            && !tail[padding..].StartsWith("XTENSION"u8))
        {
            throw new InvalidDataException(
                "the table is longer than its header says, as after a transfer in text mode. Get a sound copy.");
        }
    }

    private void ReadShortRows(long firstRow, int rows, List<FitsColumn> columns, ValueSink sink)
    {
        _source.Stream.ReadExactly(_stored, 0, rows * (int)_rowBytes);
        foreach (var column in columns)
        {
            var repeat = (int)column.Repeat;
            for (var row = 0; row < rows; row++)
            {
                column.Decode(
                    _stored.AsSpan((int)(row * _rowBytes + column.OffsetBytes)), _values.AsSpan(row * repeat, repeat));
            }

            sink(column, firstRow * repeat, _values.AsSpan(0, rows * repeat));
        }
    }

    private void ReadLongRow(long row, List<FitsColumn> columns, ValueSink sink)
    {
        var position = 0L;
        foreach (var column in columns)
        {
            _source.Skip(column.OffsetBytes - position);
            var valuesPerBatch = BatchBytes / column.ValueBytes;
            for (var done = 0L; done < column.Repeat; done += valuesPerBatch)
            {
                var values = _values.AsSpan(0, (int)Math.Min(valuesPerBatch, column.Repeat - done));
                _source.Stream.ReadExactly(_stored, 0, values.Length * column.ValueBytes);
                column.Decode(_stored, values);
                sink(column, row * column.Repeat + done, values);
            }

            position = column.OffsetBytes + column.CellBytes;
        }

        _source.Skip(_rowBytes - position);
    }
}
