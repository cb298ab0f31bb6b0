using System.Buffers;
using System.Runtime.InteropServices;
using PolActors.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Storage.Output;

namespace PolActors.Storage.Inputs;

/// <summary>
/// The fields of an input as CSV, with a row for each sample of the fastest. A slower field holds its value, and one
/// that has ended is nan.
/// </summary>
internal sealed class CsvExport
{
    private const int BlockValues = 1 << 16;

    private readonly Input _input;
    private readonly int _rowsPerFrame;
    private readonly Func<long, double> _secondsOf;

    public CsvExport(Input input)
    {
        var fastest = input.Fields.MaxBy(field => field.SamplesPerFrame)
            ?? throw InputException.In(input.Path, "there is no field to export. Name some with --fields A,B.");
        (_input, _rowsPerFrame, _secondsOf) = (input, fastest.SamplesPerFrame, input.SecondsOf(fastest));
    }

    public void WriteTo(Stream stream, CancellationToken cancellation)
    {
        var fields = _input.Fields;
        var rowCount = fields.Max(field => field.SampleCount * _rowsPerFrame / field.SamplesPerFrame);
        var blockRows = Math.Max(64, BlockValues / fields.Count);
        Column[] columns = [.. fields.Select(field => new Column(_input, field, _rowsPerFrame, blockRows))];
        var text = new ArrayBufferWriter<byte>();
        text.WriteText($"time_s,{string.Join(',', fields.Select(field => CsvCell.Of(field.Name)))}\n");
        stream.Write(text.WrittenSpan);
        for (long first = 0; first < rowCount; first += blockRows)
        {
            cancellation.ThrowIfCancellationRequested();
            text.ResetWrittenCount();
            Array.ForEach(columns, column => column.Load(first));
            for (var row = 0; row < Math.Min(blockRows, rowCount - first); row++)
            {
                text.WriteNumber(_secondsOf(first + row));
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

    private sealed class Column(Input input, InputField source, int rowsPerFrame, int blockRows)
    {
        private readonly SampleType? _type = input.StoredType(source);
        private readonly int _perFrame = source.SamplesPerFrame;
        private readonly double[] _values = new double[blockRows + 1];
        private long _firstRow;
        private long _firstSample;
        private int _count;

        // A double would round these.
        private bool Is64Bit => _type is SampleType.I64 or SampleType.U64;

        private Span<long> Integers => MemoryMarshal.Cast<double, long>(_values.AsSpan());

        public void Load(long firstRow)
        {
            (_firstRow, _firstSample) = (firstRow, firstRow * _perFrame / rowsPerFrame);
            var needed = (int)((firstRow + blockRows - 1) * _perFrame / rowsPerFrame - _firstSample) + 1;
            _count = Is64Bit
                ? input.ReadIntegers(source, _firstSample, Integers[..needed])
                : input.Read(source, _firstSample, _values.AsSpan(0, needed));
        }

        public void Write(int row, IBufferWriter<byte> text)
        {
            var at = _perFrame == rowsPerFrame
                ? row
                : (int)(((_firstRow + row) * _perFrame / rowsPerFrame) - _firstSample);
            if (at >= _count || !Is64Bit)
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
