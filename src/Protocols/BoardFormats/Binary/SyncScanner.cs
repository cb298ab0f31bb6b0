using System.Runtime.InteropServices;

namespace PolActors.Protocols.BoardFormats.Binary;

/// <summary>
/// Finds packets by their sync word. A truncated packet can pass a weak checksum together with the next one's bytes,
/// and a payload can contain the sync word. So of overlapping candidates, the one that is most consistent with its
/// neighbours is taken. <see cref="SyncSpacing"/> keeps out the packets of a board whose layout has changed.
/// </summary>
/// <param name="packetPeriodS">The stated time between packets.</param>
internal sealed class SyncScanner(LinkFormat format, double packetPeriodS) : FrameScanner(format)
{
    /// <summary>A counter up to so many packets ahead of the last one's counts as continuing it. A heuristic.</summary>
    private const ulong MaxPacketsAhead = 8;

    private const int LookaheadPackets = 4;

    /// <summary>After so many periods with no byte, no next packet is on its way. A convention.</summary>
    private const double QuietPeriods = 2.5;

    private readonly PacketLayout _layout = new(format);
    private readonly SyncSpacing _spacing = new(format);
    private readonly List<byte> _pending = [];
    private ulong? _lastCounter;
    private bool _hadPacket;
    private long _skipped;
    private long _foreignPackets;
    private bool _skippedFromSync;

    public override long DamagedFrames => DamagedPackets * _layout.FramesPerPacket;

    private long DamagedPackets => _foreignPackets + (_skipped <= Format.Sync.Length
        ? 0
        : Math.Max(_skippedFromSync ? 1 : 0, (long)Math.Round((double)_skipped / _layout.Length)));

    private bool FollowsPacket => _hadPacket && _skipped == 0 && _foreignPackets == 0;

    private ulong CountsPerPacket => (ulong)_layout.FramesPerPacket * (ulong)Format.CounterStep;

    public override string DescribeUnread() => _spacing.Foreign is { } length
        ? $"The frames are now {length} bytes apart, and [link] adds up to {_layout.Length}."
        : "The frames are damaged.";

    protected override void Scan(ReadOnlySpan<byte> bytes, LineState state)
    {
        _pending.AddRange(bytes);
        ReadOnlySpan<byte> rest = CollectionsMarshal.AsSpan(_pending);
        state = state == LineState.DatagramEnd ? LineState.Active : state;
        while (rest.Length >= _layout.Length && Consume(rest, state) is { } count)
        {
            rest = rest[count..];
        }

        if (state == LineState.Closed)
        {
            Skip(rest, rest.Length);
            _hadPacket = false;
            rest = [];
        }

        _pending.RemoveRange(0, _pending.Count - rest.Length);
    }

    /// <summary>Returns how many bytes it took or skipped, or null if only more bytes can tell.</summary>
    private int? Consume(ReadOnlySpan<byte> bytes, LineState state)
    {
        // Among the many packets of a new layout, some pass even a checksum of 16 bits.
        var isProven = Format.Checksum.Bytes > (_spacing.Foreign is null ? 1 : 2) && _layout.StartsWithPacket(bytes);
        if (!isProven && bytes.StartsWith(Format.Sync))
        {
            var isLast = state == LineState.Closed
                || (state == LineState.Idle && QuietS > QuietPeriods * packetPeriodS);
            switch (_spacing.ForeignLength(bytes, isIdle: state != LineState.Active, isLast))
            {
                case null:
                    return null;
                case > 0 and var length:
                    BytesDiscarded += length;
                    _foreignPackets++;
                    return length;
            }
        }

        var skip = ParityDamage.IsIn(bytes, Format, state) switch
        {
            null => null,
            true => _spacing.NextSync(bytes, 1),
            false => BytesToSkip(bytes, state),
        };
        if (skip != 0)
        {
            Skip(bytes, skip ?? 0);
            return skip;
        }

        Accept(bytes);
        return _layout.Length;
    }

    private void Accept(ReadOnlySpan<byte> packet)
    {
        for (var frame = 0; frame < _layout.FramesPerPacket; frame++)
        {
            Found(_layout.Unpack(packet, frame, _layout.Length, DamagedPackets));
        }

        if (_spacing.Accepted(bytesBefore: _hadPacket ? _skipped : null) is { } warning)
        {
            Warnings.Add(warning);
        }

        (_lastCounter, _hadPacket, _skipped, _foreignPackets) = (_layout.Counter(packet), true, 0, 0);
    }

    private void Skip(ReadOnlySpan<byte> bytes, int count)
    {
        _skippedFromSync = _skipped == 0 ? bytes.StartsWith(Format.Sync) : _skippedFromSync;
        _skipped += count;
        BytesDiscarded += count;
    }

    /// <summary>0 if a packet begins here, and null if only more bytes can tell.</summary>
    private int? BytesToSkip(ReadOnlySpan<byte> bytes, LineState state)
    {
        if (!_layout.StartsWithPacket(bytes))
        {
            return _spacing.NextSync(bytes, 1);
        }

        var isTrusted = Format.Checksum.Bytes > 0 || FollowsPacket || ContinuesCount(bytes);
        var candidate = _spacing.NextSync(bytes, 1);
        if (isTrusted && candidate >= _layout.Length)
        {
            return 0;
        }

        if (state == LineState.Active && bytes.Length < LookaheadPackets * _layout.Length)
        {
            return null;
        }

        var (isFollowedBySync, score) = (IsFollowedBySync(bytes), Score(bytes));
        for (; candidate < _layout.Length; candidate = _spacing.NextSync(bytes, candidate + 1))
        {
            var isIncomplete = bytes.Length - candidate < _layout.Length;
            if (isIncomplete && state == LineState.Idle && !isFollowedBySync && !Format.Checksum.IsStrong)
            {
                return null;
            }

            if (_layout.StartsWithPacket(bytes[candidate..]) && Score(bytes[candidate..]) > score)
            {
                return candidate;
            }
        }

        return isTrusted || isFollowedBySync || HasSuccessorAt(bytes, _spacing.NextSync(bytes, _layout.Length)) ? 0 : 1;
    }

    /// <summary>Heuristic weights: continuing the count outweighs either other sign, but not both.</summary>
    private int Score(ReadOnlySpan<byte> bytes) =>
        (IsFollowedBySync(bytes) ? 2 : 0) + (HasSuccessorAt(bytes, _layout.Length) ? 2 : 0)
        + (ContinuesCount(bytes) ? 3 : 0);

    private bool IsFollowedBySync(ReadOnlySpan<byte> bytes) => _spacing.MayBeSync(bytes[_layout.Length..]);

    private bool HasSuccessorAt(ReadOnlySpan<byte> bytes, int next) => _layout.StartsWithPacket(bytes[next..])
        && ((_layout.Counter(bytes[next..]) - _layout.Counter(bytes)) & Format.CounterMask) == CountsPerPacket;

    private bool ContinuesCount(ReadOnlySpan<byte> bytes) => Format.CounterField is not null && _lastCounter is { } last
        && ((_layout.Counter(bytes) - last - 1) & Format.CounterMask) < MaxPacketsAhead * CountsPerPacket;
}
