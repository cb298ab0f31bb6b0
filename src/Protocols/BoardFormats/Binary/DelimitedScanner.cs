using System.Runtime.InteropServices;

namespace PolActors.Protocols.BoardFormats.Binary;

/// <summary>
/// Finds packets whose edges the link itself marks, by COBS, SLIP or a datagram's end. One passes if it decodes, has
/// exactly the stated length, and passes its checksum.
/// </summary>
internal sealed class DelimitedScanner(LinkFormat format) : FrameScanner(format)
{
    /// <summary>So many bad packets of one length are a new layout, not noise. A convention.</summary>
    private const int MinUniformPackets = 3;

    /// <summary>Fewer stray bytes than this are noise on an idle line, and no packet. A convention.</summary>
    private const int MinDamagedBytes = 3;

    // SLIP at worst doubles a packet.
    private const int MaxPendingBytes = 4 * LinkFormat.MaxFrameBytes;

    private readonly PacketLayout _layout = new(format);
    private readonly ByteStuffing? _stuffing = ByteStuffing.For(format.Framing);
    private readonly List<byte> _pending = [];
    private readonly byte[] _packet = new byte[MaxPendingBytes];
    private long _badBytes;
    private long _badPackets;

    /// <summary>The length that all the bad packets since the last good one share, if they do.</summary>
    private int? _badLength;

    /// <summary>The bytes that the last good packet took on the wire.</summary>
    private int _wireBytes = format.PacketBytes + 2;

    public override long DamagedFrames => DamagedPackets * _layout.FramesPerPacket;

    // Noise can split a packet or join two, so its bytes are a better count than its delimiters.
    private long DamagedPackets => _stuffing is null || (_badLength is not null && _badPackets >= MinUniformPackets)
        ? _badPackets
        : _badBytes < MinDamagedBytes ? 0 : Math.Max(1, (long)Math.Round((double)_badBytes / _wireBytes));

    public override string DescribeUnread() => _badLength is { } length && length != _layout.Length
        ? $"The packets now have {length} bytes, and [link] adds up to {_layout.Length}."
        : "The packets are damaged.";

    protected override void Scan(ReadOnlySpan<byte> bytes, LineState state)
    {
        if (_stuffing is null)
        {
            ReadDatagram(bytes);
            return;
        }

        while (bytes.IndexOf(_stuffing.Delimiter) is >= 0 and var end)
        {
            Append(bytes[..end]);
            ReadPending(_stuffing);
            bytes = bytes[(end + 1)..];
        }

        Append(bytes);
        var pending = CollectionsMarshal.AsSpan(_pending);
        if (state == LineState.DatagramEnd && Passes(_stuffing.Decode(pending, _packet)))
        {
            Accept(_packet, pending.Length);
            _pending.Clear();
        }
        else if (state == LineState.Closed && !pending.IsEmpty)
        {
            Reject(pending.Length, length: null);
            _pending.Clear();
        }
    }

    private void ReadDatagram(ReadOnlySpan<byte> datagram)
    {
        if (datagram.Length % _layout.Length != 0)
        {
            Reject(datagram.Length, datagram.Length);
            return;
        }

        for (; !datagram.IsEmpty; datagram = datagram[_layout.Length..])
        {
            if (_layout.StartsWithPacket(datagram))
            {
                Accept(datagram, _layout.Length);
            }
            else
            {
                Reject(_layout.Length, _layout.Length);
            }
        }
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        _pending.AddRange(bytes);
        if (_pending.Count > MaxPendingBytes)
        {
            var excess = _pending.Count - (MaxPendingBytes / 2);
            Reject(excess, length: null);
            _pending.RemoveRange(0, excess);
        }
    }

    // Many boards send a delimiter before a packet too, so an empty packet is nothing.
    private void ReadPending(ByteStuffing stuffing)
    {
        var stuffed = CollectionsMarshal.AsSpan(_pending);
        var length = stuffing.Decode(stuffed, _packet);
        if (Passes(length))
        {
            Accept(_packet, stuffed.Length + 1);
        }
        else if (!stuffed.IsEmpty && !TryReadTail(stuffing, stuffed))
        {
            Reject(stuffed.Length + 1, length);
        }

        _pending.Clear();
    }

    /// <summary>
    /// A banner or a cut packet has no delimiter, and so joins the next packet. A strong checksum can vouch for that
    /// one. It is tried only after a good packet, so that a stream of bad ones cannot pass by chance.
    /// </summary>
    private bool TryReadTail(ByteStuffing stuffing, ReadOnlySpan<byte> stuffed)
    {
        var (min, max) = stuffing.StuffedLengths(stuffed, _layout.Length);
        var isVouched = Format.Checksum.IsStrong && _badPackets == 0;
        for (var tail = min; isVouched && tail <= max && tail < stuffed.Length; tail++)
        {
            if (Passes(stuffing.Decode(stuffed[^tail..], _packet)))
            {
                Reject(stuffed.Length - tail, length: null);
                Accept(_packet, tail + 1);
                return true;
            }
        }

        return false;
    }

    private bool Passes(int? length) => length == _layout.Length && _layout.StartsWithPacket(_packet);

    private void Accept(ReadOnlySpan<byte> packet, int wireBytes)
    {
        for (var frame = 0; frame < _layout.FramesPerPacket; frame++)
        {
            Found(_layout.Unpack(packet, frame, wireBytes, DamagedPackets));
        }

        (_wireBytes, _badBytes, _badPackets) = (wireBytes, 0, 0);
    }

    private void Reject(int wireBytes, int? length)
    {
        _badLength = _badPackets++ == 0 || length == _badLength ? length : null;
        _badBytes += wireBytes;
        BytesDiscarded += wireBytes;
    }
}
