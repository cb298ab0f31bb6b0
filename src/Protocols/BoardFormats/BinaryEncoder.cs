using System.Buffers;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;

namespace PolActors.Protocols.BoardFormats;

internal sealed class BinaryEncoder(LinkFormat format, BoardDescription board) : FormatEncoder(format, board)
{
    private readonly FrameLayout _layout = new(format);

    private readonly BoardDescription _wire = board with
    {
        Columns = [.. format.Fields.Select(field => new BoardColumn(field.Name, field.Type, ColumnRole.Other))],
    };

    public override void Encode(SampleBlock block, IBufferWriter<byte> output)
    {
        var sent = new SampleBlock(_wire.Columns, block.FirstSample, block.Count);
        foreach (var (index, field) in Format.Fields.Index())
        {
            if (index == Format.Counter)
            {
                Count(sent, index, field.Type.StoredBytes());
            }
            else if (Sources[index] >= 0 && Board.Columns[Sources[index]].Type == field.Type)
            {
                block.Stored(Sources[index]).CopyTo(sent.Stored(index));
            }
            else
            {
                sent.Write(index, Values(block, index));
            }
        }

        var (rows, rowBytes) = (FrameCodec.Encode(_wire, sent), _wire.RowBytes);
        for (var at = 0; at < rows.Length; at += rowBytes)
        {
            _layout.Pack(rows.AsSpan(at, rowBytes), output.GetSpan(_layout.Length));
            output.Advance(_layout.Length);
        }
    }

    private void Count(SampleBlock sent, int column, int width)
    {
        var stored = sent.Stored(column);
        for (var at = 0; at < stored.Length; at++)
        {
            stored[at] = (byte)(CountAt(sent.FirstSample + (at / width)) >> (8 * (at % width)));
        }
    }
}
