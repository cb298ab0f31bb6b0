using System.Buffers;
using System.IO.Hashing;
using PolActors.Protocols.Boards;
using static System.Buffers.Binary.BinaryPrimitives;

namespace PolActors.Protocols.Framing;

/// <summary>A receiver skips the kinds that it does not know.</summary>
internal enum PacketKind : byte
{
    /// <summary>Board to host: one or more frames.</summary>
    Samples = 1,

    /// <summary>Board to host: a fragment of its description.</summary>
    Description = 2,

    /// <summary>Host to board: send the description now.</summary>
    Describe = 3,

    /// <summary>Host to board: set an output from a sample on.</summary>
    Stimulus = 4,
}

/// <summary>The unit of the wire protocol, laid out in docs/protocol.md.</summary>
/// <param name="Boot">Changes whenever the board's counter restarts.</param>
/// <param name="DescriptionId">The CRC-32 of the description that the packet goes with.</param>
/// <param name="Sample">The number of the first frame. At 64 bits it never wraps.</param>
internal readonly record struct Packet(
    PacketKind Kind, ushort Boot, uint DescriptionId, long Sample, ReadOnlyMemory<byte> Payload)
{
    public const byte CurrentVersion = 1;
    public const int HeaderBytes = 22;
    public const int Overhead = HeaderBytes + sizeof(uint);
    public const int MaxPayloadBytes = ushort.MaxValue;

    private const int HeaderCrcOffset = 20;

    public static ReadOnlySpan<byte> Sync => [0xD7, 0x50];

    public byte Version { get; init; } = CurrentVersion;

    public int WireBytes => Overhead + Payload.Length;

    /// <summary>The length of the packet that begins with this header, or null if the header is invalid.</summary>
    public static int? LengthFrom(ReadOnlySpan<byte> header) =>
        header.StartsWith(Sync) && ReadUInt16LittleEndian(header[HeaderCrcOffset..]) == HeaderCrc(header)
            ? Overhead + ReadUInt16LittleEndian(header[4..])
            : null;

    /// <summary>Reads exactly one packet's bytes. Null if they are damaged.</summary>
    public static Packet? Read(ReadOnlySpan<byte> bytes) =>
        ReadUInt32LittleEndian(bytes[^4..]) != Crc32.HashToUInt32(bytes[..^4])
            ? null
            : new Packet(
                (PacketKind)bytes[3],
                ReadUInt16LittleEndian(bytes[6..]),
                ReadUInt32LittleEndian(bytes[8..]),
                ReadInt64LittleEndian(bytes[12..]),
                bytes[HeaderBytes..^4].ToArray())
            { Version = bytes[2] };

    public void WriteTo(IBufferWriter<byte> output)
    {
        var bytes = output.GetSpan(WireBytes)[..WireBytes];
        Sync.CopyTo(bytes);
        (bytes[2], bytes[3]) = (Version, (byte)Kind);
        WriteUInt16LittleEndian(bytes[4..], checked((ushort)Payload.Length));
        WriteUInt16LittleEndian(bytes[6..], Boot);
        WriteUInt32LittleEndian(bytes[8..], DescriptionId);
        WriteInt64LittleEndian(bytes[12..], Sample);
        WriteUInt16LittleEndian(bytes[HeaderCrcOffset..], HeaderCrc(bytes));
        Payload.Span.CopyTo(bytes[HeaderBytes..]);
        WriteUInt32LittleEndian(bytes[^4..], Crc32.HashToUInt32(bytes[..^4]));
        output.Advance(WireBytes);
    }

    public byte[] ToBytes()
    {
        var output = new ArrayBufferWriter<byte>(WireBytes);
        WriteTo(output);
        return output.WrittenSpan.ToArray();
    }

    // Half a CRC-32, so that firmware needs only the one checksum.
    private static ushort HeaderCrc(ReadOnlySpan<byte> header) => (ushort)Crc32.HashToUInt32(header[..HeaderCrcOffset]);
}

/// <summary>A stimulus as a packet: the column and the value are the payload, and the sample is the header's.</summary>
internal static class StimulusCodec
{
    private const int PayloadBytes = sizeof(ushort) + sizeof(double);

    public static Packet Encode(Stimulus stimulus, ushort boot, uint descriptionId)
    {
        var payload = new byte[PayloadBytes];
        WriteUInt16LittleEndian(payload, checked((ushort)stimulus.Column));
        WriteDoubleLittleEndian(payload.AsSpan(sizeof(ushort)), stimulus.Value);
        return new Packet(PacketKind.Stimulus, boot, descriptionId, stimulus.Sample, payload);
    }

    /// <summary>Null if the packet is no stimulus.</summary>
    public static Stimulus? Decode(Packet packet) =>
        packet is { Kind: PacketKind.Stimulus, Payload.Span: { Length: >= PayloadBytes } payload }
            ? new(ReadUInt16LittleEndian(payload), packet.Sample, ReadDoubleLittleEndian(payload[sizeof(ushort)..]))
            : null;
}
