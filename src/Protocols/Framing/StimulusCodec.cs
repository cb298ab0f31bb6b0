using PolActors.Protocols.Boards;
using static System.Buffers.Binary.BinaryPrimitives;

namespace PolActors.Protocols.Framing;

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
