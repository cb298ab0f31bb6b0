using System.Buffers;
using PolActors.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.BoardFormats;

/// <summary>Encodes a board's own format. Its frames are independent, and it takes no requests.</summary>
internal abstract class FormatEncoder(LinkFormat format, BoardDescription board) : IStreamEncoder
{
    public int FramesPerPacket => 1;

    protected LinkFormat Format => format;

    protected BoardDescription Board => board;

    /// <summary>The board's column for each field. A field that it lacks (-1) is sent as 0.</summary>
    protected int[] SourceColumns { get; } = FindSourceColumns(format, board);

    public abstract void Encode(SampleBlock block, IBufferWriter<byte> output);

    public void End(IBufferWriter<byte> output)
    {
    }

    public IReadOnlyList<Stimulus> Receive(ReadOnlySpan<byte> bytes) => [];

    protected ulong CounterAt(long sample) => (ulong)sample & format.CounterMask;

    protected double[] Values(SampleBlock block, int field)
    {
        var values = new double[block.Count];
        if (SourceColumns[field] >= 0)
        {
            block.Read(SourceColumns[field], values);
        }

        return values;
    }

    private static int[] FindSourceColumns(LinkFormat format, BoardDescription board)
    {
        var columns = board.Columns.Index().ToDictionary(column => column.Item.Name, column => column.Index);
        return [.. format.Fields.Select(field => columns.GetValueOrDefault(field.Name, -1))];
    }
}

/// <summary>Prints a line a sample, with commas and CRLF. With no columns listed, it prints the channels.</summary>
internal sealed class TextEncoder(LinkFormat format, BoardDescription board)
    : FormatEncoder(format.Fields.Count > 0 ? format : format.WithTextColumns(ChannelsOf(board)), board)
{
    private readonly bool _isLabelled = format.Fields.Count == 0;

    public override void Encode(SampleBlock block, IBufferWriter<byte> output)
    {
        double[][] columns = [.. Enumerable.Range(0, SourceColumns.Length).Select(field => Values(block, field))];
        for (var row = 0; row < block.Count; row++)
        {
            for (var field = 0; field < columns.Length; field++)
            {
                if (_isLabelled)
                {
                    output.WriteText($"{Format.Fields[field].Name}:");
                }

                if (field == Format.CounterField)
                {
                    output.WriteDigits(CounterAt(block.FirstSample + row));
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
            if (index == Format.CounterField)
            {
                WriteCounter(sent, index, field.Type.StoredBytes());
            }
            else if (SourceColumns[index] >= 0 && Board.Columns[SourceColumns[index]].Type == field.Type)
            {
                block.Stored(SourceColumns[index]).CopyTo(sent.Stored(index));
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

    private void WriteCounter(SampleBlock sent, int column, int width)
    {
        var stored = sent.Stored(column);
        for (var at = 0; at < stored.Length; at++)
        {
            stored[at] = (byte)(CounterAt(sent.FirstSample + (at / width)) >> (8 * (at % width)));
        }
    }
}
