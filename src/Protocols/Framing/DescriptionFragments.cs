using System.IO.Hashing;
using static System.Buffers.Binary.BinaryPrimitives;

namespace PolActors.Protocols.Framing;

/// <summary>
/// A description travels in pieces, and those of different repeats add up: on a noisy line, a long one might never
/// arrive whole.
/// </summary>
internal sealed class DescriptionFragments
{
    private const int PrefixBytes = 8;
    private const int PieceBytes = 512;

    private uint _id;
    private byte[] _bytes = [];
    private bool[] _known = [];

    /// <summary>The payloads: the whole length, the piece's offset, and the piece.</summary>
    public static IEnumerable<byte[]> Split(byte[] description)
    {
        foreach (var (index, piece) in description.Chunk(PieceBytes).Index())
        {
            byte[] payload = [.. new byte[PrefixBytes], .. piece];
            WriteInt32LittleEndian(payload, description.Length);
            WriteInt32LittleEndian(payload.AsSpan(4), index * PieceBytes);
            yield return payload;
        }
    }

    /// <summary>Returns the whole description if this piece completes it.</summary>
    /// <exception cref="InvalidDataException">The piece cannot be part of a description.</exception>
    public byte[]? Add(Packet packet)
    {
        var payload = packet.Payload.Span;
        if (payload.Length <= PrefixBytes)
        {
            throw new InvalidDataException("a piece of it is empty");
        }

        var piece = payload[PrefixBytes..];
        long length = ReadUInt32LittleEndian(payload), offset = ReadUInt32LittleEndian(payload[4..]);
        if (length > DescriptionCodec.MaxBytes || offset + piece.Length > length)
        {
            throw new InvalidDataException(
                $"it is over {DescriptionCodec.MaxBytes >> 20} MB, or a piece lies outside it");
        }

        if (packet.DescriptionId != _id || length != _bytes.Length)
        {
            (_id, _bytes, _known) = (packet.DescriptionId, new byte[length], new bool[length]);
        }

        piece.CopyTo(_bytes.AsSpan((int)offset));
        _known.AsSpan((int)offset, piece.Length).Fill(true);
        return _known.AsSpan().Contains(false) ? null
            : Crc32.HashToUInt32(_bytes) == _id ? _bytes
            : throw new InvalidDataException("its id is not its CRC-32");
    }
}
