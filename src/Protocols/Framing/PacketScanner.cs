using System.Runtime.InteropServices;

namespace PolActors.Protocols.Framing;

/// <summary>
/// Finds every whole packet in a damaged stream. After a failed check the search goes on from the very next byte,
/// because a good packet may begin inside a bad one.
/// </summary>
internal sealed class PacketScanner
{
    // A packet cut in its CRC can be completed, by chance, by the start of the next. So a CRC is searched too.
    private const int OverlapBytes = sizeof(uint);

    private readonly List<byte> _unread = [];

    // The unread bytes before this place are in a packet, or have been counted as discarded.
    private int _accountedTo;

    /// <summary>All the bytes so far that were part of no whole packet.</summary>
    public long BytesDiscarded { get; private set; }

    /// <summary>Returns the packets that these bytes complete.</summary>
    public List<Packet> Scan(ReadOnlySpan<byte> bytes)
    {
        _unread.AddRange(bytes);
        return Take(lookPastUnfinished: false);
    }

    /// <summary>
    /// For a quiet line: gives up on an unfinished packet if a whole one follows it, as it must have been cut.
    /// Otherwise its rest may still come.
    /// </summary>
    public List<Packet> Pause() => Take(lookPastUnfinished: true);

    /// <summary>Returns the last whole packets, and discards the rest.</summary>
    public List<Packet> End()
    {
        var packets = Pause();
        Forget(_unread.Count);
        return packets;
    }

    private List<Packet> Take(bool lookPastUnfinished)
    {
        var bytes = CollectionsMarshal.AsSpan(_unread);
        var packets = new List<Packet>();
        int? unfinishedAt = null;
        var at = 0;
        while (at < bytes.Length && (unfinishedAt is null || lookPastUnfinished))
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
                (at, unfinishedAt) = (_accountedTo - OverlapBytes, null);
            }
            else
            {
                unfinishedAt ??= length > rest.Length ? at : null;
                at++;
            }
        }

        Forget(unfinishedAt ?? at);
        return packets;
    }

    private void Forget(int count)
    {
        BytesDiscarded += Math.Max(0, count - _accountedTo);
        _accountedTo = Math.Max(0, _accountedTo - count);
        _unread.RemoveRange(0, count);
    }
}
