using System.Buffers;
using PolActors.Numerics;
using PolActors.Protocols.Boards;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Prints a line a sample, with commas and CRLF. With no columns listed, it prints the channels.</summary>
internal sealed class TextEncoder(LinkFormat format, BoardDescription board)
    : FormatEncoder(format.Fields.Count > 0 ? format : format.WithTextColumns(ChannelsOf(board)), board)
{
    private readonly bool _isLabelled = format.Fields.Count == 0;

    public override void Encode(SampleBlock block, IBufferWriter<byte> output)
    {
        double[][] columns = [.. Enumerable.Range(0, Sources.Length).Select(field => Values(block, field))];
        for (var row = 0; row < block.Count; row++)
        {
            for (var field = 0; field < columns.Length; field++)
            {
                if (_isLabelled)
                {
                    output.WriteText($"{Format.Fields[field].Name}:");
                }

                if (field == Format.Counter)
                {
                    output.WriteDigits(CountAt(block.FirstSample + row));
                }
                else
                {
                    output.WriteNumber(columns[field][row]);
                }

                output.Write(field + 1 < columns.Length ? ","u8 : "\r\n"u8);
            }
        }
    }

    private static IEnumerable<string> ChannelsOf(BoardDescription board) =>
        board.Columns.Where(column => column.Role == ColumnRole.Channel).Select(column => column.Name);
}
