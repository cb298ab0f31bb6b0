using System.Buffers;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Tests.Framing;

/// <summary>Boards and their packets, for tests to tamper with.</summary>
internal static class Wire
{
    public static BoardDescription Board(params SampleType[] types) => new(
        "SN-µ1", 30, [.. types.Select((type, index) => new BoardColumn($"C{index}", type, ColumnRole.Channel))], "");

    /// <summary>All that a board sends for these frames, its last description included.</summary>
    public static List<Packet> Packets(BoardDescription board, byte[] frames, long firstSample = 0, ushort boot = 0)
    {
        var (encoder, bytes) = (new PacketEncoder(board, boot), new ArrayBufferWriter<byte>());
        encoder.Encode(FrameCodec.Decode(board, firstSample, frames), bytes);
        encoder.End(bytes);
        return new PacketScanner().Scan(bytes.WrittenSpan);
    }

    public static byte[] Bytes(this IEnumerable<Packet> packets) => [.. packets.SelectMany(packet => packet.ToBytes())];

    /// <summary>Each frame's number and its bytes in hexadecimal.</summary>
    public static IEnumerable<(long Sample, string Hex)> Frames(long firstSample, byte[] frames, int rowBytes) =>
        frames.Chunk(rowBytes).Select((frame, index) => (firstSample + index, Convert.ToHexString(frame)));

    public static IEnumerable<(long Sample, string Hex)> Frames(this DecodeResult result) =>
        result.Blocks.SelectMany(received => Frames(
            received.Block.FirstSample, FrameCodec.Encode(received.Board, received.Block), received.Board.RowBytes));
}
