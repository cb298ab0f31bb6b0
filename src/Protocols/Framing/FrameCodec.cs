using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Framing;

/// <summary>Turns a block's columns into frames and back. A frame is one sample of each column, unpadded.</summary>
internal static class FrameCodec
{
    public static byte[] Encode(BoardDescription board, SampleBlock block)
    {
        var (rowBytes, offset) = (board.RowBytes, 0);
        var frames = new byte[block.Count * rowBytes];
        foreach (var (index, column) in board.Columns.Index())
        {
            var width = column.Type.WireBytes();
            Copy(block.Stored(index), column.Type.StoredBytes(), frames.AsSpan(offset), rowBytes, width, block.Count);
            offset += width;
        }

        return frames;
    }

    public static SampleBlock Decode(BoardDescription board, long firstSample, ReadOnlySpan<byte> frames)
    {
        var (rowBytes, offset) = (board.RowBytes, 0);
        var block = new SampleBlock(board.Columns, firstSample, frames.Length / rowBytes);
        foreach (var (index, column) in board.Columns.Index())
        {
            var width = column.Type.WireBytes();
            Copy(frames[offset..], rowBytes, block.Stored(index), column.Type.StoredBytes(), width, block.Count);
            offset += width;
            if (column.Type == SampleType.I24)
            {
                ExtendSigns(block.Stored(index));
            }
        }

        return block;
    }

    private static void Copy(ReadOnlySpan<byte> from, int fromStride, Span<byte> to, int toStride, int width, int count)
    {
        for (var i = 0; i < count; i++)
        {
            from.Slice(i * fromStride, width).CopyTo(to[(i * toStride)..]);
        }
    }

    private static void ExtendSigns(Span<byte> stored)
    {
        for (var top = 3; top < stored.Length; top += 4)
        {
            stored[top] = (byte)((sbyte)stored[top - 1] >> 7);
        }
    }
}
