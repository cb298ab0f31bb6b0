using System.Buffers;
using PolActors.Numerics;
using PolActors.Protocols.Boards;

namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>
/// Prints a line a sample, with commas and CRLF, and as <c>$DATA,1,2*13</c> if the link has a checksum. With no columns
/// listed, it prints the channels with their names.
/// </summary>
internal sealed class TextEncoder(LinkFormat format, BoardDescription board)
    : FormatEncoder(format.Fields.Count > 0 ? format : format.WithTextColumns(ChannelsOf(board)), board)
{
    private readonly bool _isLabelled = format.Fields.Count == 0;
    private readonly ArrayBufferWriter<byte> _line = new();

    public override void Encode(SampleBlock block, IBufferWriter<byte> output)
    {
        double[][] columns = [.. Enumerable.Range(0, SourceColumns.Length).Select(field => Values(block, field))];
        for (var row = 0; row < block.Count; row++)
        {
            if (Format.LineChecksum is { Bytes: > 0 } checksum)
            {
                _line.ResetWrittenCount();
                _line.Write("$DATA,"u8);
                WriteValues(columns, block.FirstSample, row, _line);
                output.Write(_line.WrittenSpan);
                var digits = $"{checksum.Compute(_line.WrittenSpan[1..]):X}";
                output.WriteText("*" + digits.PadLeft(2 * checksum.Bytes, '0'));
            }
            else
            {
                WriteValues(columns, block.FirstSample, row, output);
            }

            output.Write("\r\n"u8);
        }
    }

    private static IEnumerable<string> ChannelsOf(BoardDescription board) =>
        board.Columns.Where(column => column.Role == ColumnRole.Channel).Select(column => column.Name);

    private void WriteValues(double[][] columns, long firstSample, int row, IBufferWriter<byte> output)
    {
        for (var field = 0; field < columns.Length; field++)
        {
            output.Write(field > 0 ? ","u8 : []);
            if (_isLabelled)
            {
                output.WriteText($"{Format.Fields[field].Name}:");
            }

            if (field == Format.CounterField)
            {
                output.WriteDigits(CounterAt(firstSample + row));
            }
            else
            {
                output.WriteNumber(columns[field][row]);
            }
        }
    }
}
