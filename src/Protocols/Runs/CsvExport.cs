using System.Buffers;
using System.Runtime.InteropServices;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Dirfiles;
using PolActors.Protocols.Instruments;
using PolActors.Protocols.Output;
using PolActors.Readout;

namespace PolActors.Protocols.Runs;

/// <summary>
/// Fields of a dirfile as CSV, with a row for each sample of the fastest. A slower field holds its value, and one
/// that has ended is nan.
/// </summary>
internal sealed class CsvExport
{
    private const int BlockValues = 1 << 16;

    private readonly Dirfile _dirfile;
    private readonly IReadOnlyList<string> _fields;
    private readonly int _rowsPerFrame;
    private readonly double _rateHz;

    /// <param name="fields">Null for all.</param>
    /// <param name="rateHz">Of the rows. Null to take it from the run's instrument.toml.</param>
    public CsvExport(Dirfile dirfile, IReadOnlyList<string>? fields, double? rateHz)
    {
        (_dirfile, _fields) = (dirfile, fields ?? dirfile.FieldNames);
        _rowsPerFrame = _fields.Count > 0
            ? _fields.Max(dirfile.SamplesPerFrame)
            : throw InputException.In(dirfile.Path, "there is no field to export. Name some with --fields A,B.");
        _rateHz = rateHz ?? StatedRateHz();
    }

    public void WriteTo(Stream stream, CancellationToken cancellation)
    {
        var rowCount = _fields.Max(name => _dirfile.SampleCount(name) * _rowsPerFrame / _dirfile.SamplesPerFrame(name));

        // The fields of a growing run are written one after another, so only whole frames are sure to be complete.
        var isRun = File.Exists(Path.Combine(_dirfile.Path, LinkRecord.NameInRun));
        rowCount = isRun ? Math.Min(rowCount, _dirfile.FrameCount * _rowsPerFrame) : rowCount;
        var blockRows = Math.Max(64, BlockValues / _fields.Count);
        Column[] columns = [.. _fields.Select(name => new Column(_dirfile, name, _rowsPerFrame, blockRows))];
        var text = new ArrayBufferWriter<byte>();
        text.WriteText($"time_s,{string.Join(',', _fields.Select(CsvCell.Of))}\n");
        stream.Write(text.WrittenSpan);
        for (long first = 0; first < rowCount; first += blockRows)
        {
            cancellation.ThrowIfCancellationRequested();
            text.ResetWrittenCount();
            Array.ForEach(columns, column => column.Load(first));
            for (var row = 0; row < Math.Min(blockRows, rowCount - first); row++)
            {
                text.WriteNumber((first + row) / _rateHz);
                foreach (var column in columns)
                {
                    text.Write(","u8);
                    column.Write(row, text);
                }

                text.Write("\n"u8);
            }

            stream.Write(text.WrittenSpan);
        }
    }

    private double StatedRateHz()
    {
        var path = Path.Combine(_dirfile.Path, InstrumentFile.NameInRun);
        var instrument = File.Exists(path)
            ? InstrumentFile.Read(path, InstrumentUse.Recording)
            : throw InputException.In(_dirfile.Path, "no instrument.toml gives the sample rate. Add --rate HZ.");
        var perFrame = instrument.Channels.Select(channel => channel.Field).FirstOrDefault(_dirfile.Has) is { } stream
            ? _dirfile.SamplesPerFrame(stream)
            : _dirfile.FieldNames.Select(_dirfile.SamplesPerFrame).DefaultIfEmpty(1).Max();
        return perFrame == _rowsPerFrame ? instrument.SampleRateHz : instrument.SampleRateHz * _rowsPerFrame / perFrame;
    }

    private sealed class Column(Dirfile dirfile, string name, int rowsPerFrame, int blockRows)
    {
        private readonly SampleType? _type = dirfile.RawType(name);
        private readonly int _perFrame = dirfile.SamplesPerFrame(name);
        private readonly double[] _values = new double[blockRows + 1];
        private long _firstRow;
        private long _firstSample;
        private int _count;

        // A double would round these.
        private bool IsWide => _type is SampleType.I64 or SampleType.U64;

        private Span<long> Integers => MemoryMarshal.Cast<double, long>(_values.AsSpan());

        public void Load(long firstRow)
        {
            (_firstRow, _firstSample) = (firstRow, firstRow * _perFrame / rowsPerFrame);
            _count = IsWide
                ? dirfile.ReadIntegers(name, _firstSample, Integers)
                : dirfile.Read(name, _firstSample, _values);
        }

        public void Write(int row, IBufferWriter<byte> text)
        {
            var at = _perFrame == rowsPerFrame
                ? row
                : (int)(((_firstRow + row) * _perFrame / rowsPerFrame) - _firstSample);
            if (at >= _count || !IsWide)
            {
                text.WriteNumber(at < _count ? _values[at] : double.NaN);
            }
            else
            {
                text.WriteDigits(_type == SampleType.U64 ? (ulong)Integers[at] : (Int128)Integers[at]);
            }
        }
    }
}
