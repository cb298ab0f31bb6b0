using System.Buffers;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;

namespace PolActors.Protocols.BoardFormats.Binary;

/// <summary>Sends whole packets. As on a real board, last samples that do not fill one are never sent.</summary>
internal sealed class BinaryEncoder(LinkFormat format, BoardDescription board) : FormatEncoder(format, board)
{
    private readonly PacketLayout _layout = new(format);
    private readonly ByteStuffing? _stuffing = ByteStuffing.For(format.Framing);

    private readonly BoardDescription _wire = board with
    {
        Columns = [.. format.Fields.Select(field => new BoardColumn(field.Name, field.Type, ColumnRole.Other))],
    };

    public override void Encode(SampleBlock block, IBufferWriter<byte> output)
    {
        var (rows, rowsBytes) = (FrameCodec.Encode(_wire, AsSent(block)), FramesPerPacket * _wire.RowBytes);
        var packet = new byte[_layout.Length];
        for (var at = 0; at + rowsBytes <= rows.Length; at += rowsBytes)
        {
            _layout.Pack(rows.AsSpan(at, rowsBytes), packet);
            if (_stuffing is null)
            {
                output.Write(packet);
            }
            else
            {
                _stuffing.Encode(packet, output);
            }
        }
    }

    private SampleBlock AsSent(SampleBlock block)
    {
        var sent = new SampleBlock(_wire.Columns, block.FirstSample, block.Count);
        foreach (var (index, field) in Format.Fields.Index())
        {
            if (index == Format.CounterField)
            {
                WriteCounter(sent, index, field.Type.StoredBytes());
            }
            else if (index != Format.Clock?.Field && SourceColumns[index] >= 0
                && Board.Columns[SourceColumns[index]].Type == field.Type)
            {
                block.Stored(SourceColumns[index]).CopyTo(sent.Stored(index));
            }
            else
            {
                sent.Write(index, Values(block, index));
            }
        }

        return sent;
    }

    private void WriteCounter(SampleBlock sent, int column, int width)
    {
        var stored = sent.Stored(column);
        for (var at = 0; at < stored.Length; at++)
        {
            stored[at] = (byte)(CounterAt(sent.FirstSample + (at / width)) >> (8 * (at % width)));
        }
    }
}
