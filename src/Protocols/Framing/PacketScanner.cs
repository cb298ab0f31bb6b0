using System.Runtime.InteropServices;

namespace PolActors.Protocols.Framing;

/// <summary>
/// Finds every whole packet in a damaged stream. After a failed check the search goes on from the very next byte,
/// because a good packet may begin inside a bad one.
/// </summary>
internal sealed class PacketScanner
{
    // The next packet's first bytes can complete a truncated CRC by chance, so the CRC's bytes are searched too.
    private const int OverlapBytes = sizeof(uint);

    private readonly List<byte> _unread = [];

    // The unread bytes before this offset are in a packet, or have been counted as discarded.
    private int _accountedTo;

    /// <summary>All the bytes so far that were part of no whole packet.</summary>
    public long BytesDiscarded { get; private set; }

    /// <summary>Returns the packets that these bytes complete.</summary>
    public List<Packet> Scan(ReadOnlySpan<byte> bytes)
    {
        _unread.AddRange(bytes);
        return ExtractPackets(skipIncomplete: false);
    }

    /// <summary>
    /// For an idle line: drops an incomplete packet if a whole one follows it, since it must have been truncated.
    /// Otherwise the rest of it may still arrive.
    /// </summary>
    public List<Packet> Pause() => ExtractPackets(skipIncomplete: true);

    /// <summary>Returns the last whole packets, and discards the rest.</summary>
    public List<Packet> End()
    {
        var packets = Pause();
        Consume(_unread.Count);
        return packets;
    }

    private List<Packet> ExtractPackets(bool skipIncomplete)
    {
        var bytes = CollectionsMarshal.AsSpan(_unread);
        var packets = new List<Packet>();
        int? incompleteAt = null;
        var at = 0;
        while (at < bytes.Length && (incompleteAt is null || skipIncomplete))
        {
            var rest = bytes[at..];
            var length = rest[0] != Packet.Sync[0] ? null
                : rest.Length < Packet.HeaderBytes ? Packet.Overhead
                : Packet.LengthFrom(rest);
            if (length <= rest.Length && Packet.Read(rest[..length.Value]) is { } packet)
            {
                packets.Add(packet);
                BytesDiscarded += Math.Max(0, at - _accountedTo);
                _accountedTo = at + packet.WireBytes;
                (at, incompleteAt) = (_accountedTo - OverlapBytes, null);
            }
            else
            {
                incompleteAt ??= length > rest.Length ? at : null;
                at++;
            }
        }

        Consume(incompleteAt ?? at);
        return packets;
    }

    private void Consume(int count)
    {
        BytesDiscarded += Math.Max(0, count - _accountedTo);
        _accountedTo = Math.Max(0, _accountedTo - count);
        _unread.RemoveRange(0, count);
    }
}
