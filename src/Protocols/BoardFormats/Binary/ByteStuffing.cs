using System.Buffers;

namespace PolActors.Protocols.BoardFormats.Binary;

/// <summary>An encoding that keeps one byte out of every packet, so that the byte can end packets.</summary>
internal abstract class ByteStuffing(byte delimiter)
{
    public byte Delimiter => delimiter;

    /// <summary>Null for a framing that stuffs nothing.</summary>
    public static ByteStuffing? For(PacketFraming framing) => framing switch
    {
        PacketFraming.Cobs => new Cobs(),
        PacketFraming.Slip => new Slip(),
        _ => null,
    };

    /// <summary>Writes the packet and its delimiter.</summary>
    public abstract void Encode(ReadOnlySpan<byte> packet, IBufferWriter<byte> output);

    /// <summary>Returns the packet's length, or null if no packet encodes to these bytes.</summary>
    /// <param name="stuffed">Without the delimiter.</param>
    /// <param name="packet">At least as long.</param>
    public abstract int? Decode(ReadOnlySpan<byte> stuffed, Span<byte> packet);

    /// <summary>The lengths that a packet of so many bytes could have, stuffed, at the end of these.</summary>
    public abstract (int Min, int Max) StuffedLengths(ReadOnlySpan<byte> stuffed, int packetBytes);
}

/// <summary>
/// Consistent Overhead Byte Stuffing (Cheshire and Baker, 1999). A code n is followed by n − 1 bytes, and stands for
/// them and a zero, except that 255 and the last code add no zero.
/// </summary>
internal sealed class Cobs() : ByteStuffing(0)
{
    private const int MaxRun = 254;

    public override void Encode(ReadOnlySpan<byte> packet, IBufferWriter<byte> output)
    {
        while (true)
        {
            var run = Math.Min(MaxRun, packet.IndexOf(Delimiter) is >= 0 and var zero ? zero : packet.Length);
            output.Write([(byte)(run + 1)]);
            output.Write(packet[..run]);
            if (run == packet.Length)
            {
                output.Write([Delimiter]);
                return;
            }

            packet = packet[(run == MaxRun ? run : run + 1)..];
        }
    }

    public override int? Decode(ReadOnlySpan<byte> stuffed, Span<byte> packet)
    {
        var length = 0;
        while (stuffed is [var code, ..])
        {
            if (code == 0 || code > stuffed.Length)
            {
                return null;
            }

            stuffed[1..code].CopyTo(packet[length..]);
            length += code - 1;
            stuffed = stuffed[code..];
            if (code <= MaxRun && !stuffed.IsEmpty)
            {
                packet[length++] = 0;
            }
        }

        return length;
    }

    public override (int Min, int Max) StuffedLengths(ReadOnlySpan<byte> stuffed, int packetBytes) =>
        (packetBytes + 1, packetBytes + 1 + (packetBytes / MaxRun));
}

/// <summary>The Serial Line Internet Protocol (RFC 1055): C0 is sent as DB DC, and DB as DB DD.</summary>
internal sealed class Slip() : ByteStuffing(End)
{
    private const byte End = 0xC0, Escape = 0xDB, EscapedEnd = 0xDC, EscapedEscape = 0xDD;

    public override void Encode(ReadOnlySpan<byte> packet, IBufferWriter<byte> output)
    {
        while (packet.IndexOfAny(End, Escape) is >= 0 and var at)
        {
            output.Write(packet[..at]);
            output.Write([Escape, packet[at] == End ? EscapedEnd : EscapedEscape]);
            packet = packet[(at + 1)..];
        }

        output.Write(packet);
        output.Write([End]);
    }

    // The RFC's receiver lets a bad escape through. It can only be damage, so here it fails the packet.
    public override int? Decode(ReadOnlySpan<byte> stuffed, Span<byte> packet)
    {
        var length = 0;
        for (var at = 0; at < stuffed.Length; at++)
        {
            if (stuffed[at] == Escape && stuffed[at..] is not [_, EscapedEnd or EscapedEscape, ..])
            {
                return null;
            }

            packet[length++] = stuffed[at] != Escape ? stuffed[at] : stuffed[++at] == EscapedEnd ? End : Escape;
        }

        return length;
    }

    public override (int Min, int Max) StuffedLengths(ReadOnlySpan<byte> stuffed, int packetBytes)
    {
        var length = 0;
        for (var decoded = 0; decoded < packetBytes; decoded++)
        {
            length += length + 2 <= stuffed.Length && stuffed[^(length + 2)] == Escape ? 2 : 1;
        }

        // What came before may end in half an escape.
        return (length - 1, length);
    }
}
