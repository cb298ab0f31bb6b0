namespace PolActors.Protocols.BoardFormats.Binary;

/// <summary>
/// The distance between a board's sync words. Noise moves one of them. If they go on to recur at a new distance, the
/// board has gained or lost a field, and its packets must not be read by the old layout, whatever a weak check says.
/// </summary>
internal sealed class SyncSpacing(LinkFormat format)
{
    /// <summary>So many equal distances in a row are a pattern. A convention.</summary>
    private const int Repeats = 3;

    private readonly PacketLayout _layout = new(format);

    /// <summary>How far to look for the next sync word. A packet that grew beyond it makes no frame anyway.</summary>
    private readonly int _maxLength = (4 * format.PacketBytes) + 64;

    /// <summary>
    /// The board's own distance, which exceeds the layout's if its packets end in bytes that are not listed.
    /// </summary>
    private int? _own;
    private (long Bytes, int Count) _trailer;

    /// <summary>The new distance, while the board keeps to it.</summary>
    public int? Foreign { get; private set; }

    public bool MayBeSync(ReadOnlySpan<byte> bytes) => bytes.StartsWith(format.Sync) || format.Sync.StartsWith(bytes);

    /// <summary>Where a sync word begins, or may yet; the end of the bytes at the latest.</summary>
    public int NextSync(ReadOnlySpan<byte> bytes, int from)
    {
        var found = bytes[from..].IndexOf(format.Sync);
        var at = found >= 0 ? from + found : Math.Max(from, bytes.Length - format.Sync.Length + 1);
        while (!MayBeSync(bytes[at..]))
        {
            at++;
        }

        return at;
    }

    /// <summary>Notes a good packet. Returns a warning if it shows the layout to be too short.</summary>
    /// <param name="bytesBefore">The bytes skipped since the last good one, if there was one.</param>
    public string? Accepted(long? bytesBefore)
    {
        Foreign = null;
        if (_own is not null || bytesBefore is not { } bytes)
        {
            return null;
        }

        _trailer = (bytes, bytes == _trailer.Bytes ? _trailer.Count + 1 : 1);
        _own = _trailer.Count == Repeats && bytes < _maxLength ? _layout.Length + (int)bytes : null;
        return _own > _layout.Length && format.Checksum.Bytes == 0
            ? $"the frames are {_own} bytes apart, and [link] adds up to {_layout.Length}. Unless the bytes that it "
                + "leaves out come last, the values are wrong. List every field."
            : null;
    }

    /// <summary>
    /// The length of the packet that these bytes begin with, if it has a new layout. 0 if it has not, and null if only
    /// more bytes can tell.
    /// </summary>
    /// <param name="isIdle">The line has paused, as it does between packets.</param>
    /// <param name="isLast">No more bytes are expected.</param>
    public int? ForeignLength(ReadOnlySpan<byte> bytes, bool isIdle, bool isLast)
    {
        if (_own is not { } own)
        {
            return 0;
        }

        // Once the layout has changed, one sync word at the old distance may be a payload's bytes.
        var isOwn = Recurs(bytes, own, Foreign is null ? 1 : 2, isIdle, isLast);
        if (isOwn != false)
        {
            return isOwn is null ? null : 0;
        }

        if (Foreign is { } known && Recurs(bytes, known, 1, isIdle, isLast) is var isSame and not false)
        {
            return isSame is null ? null : format.Checksum.IsStrong && HoldsOwnPacket(bytes, own, known) ? 0 : known;
        }

        for (var length = NextSync(bytes, 1); length <= _maxLength; length = NextSync(bytes, length + 1))
        {
            var recurs = Recurs(bytes, length, Repeats, isIdle, isLast);
            if (recurs == true && length == _layout.Length)
            {
                // The unlisted bytes were noise, or have gone.
                _own = length;
                return 0;
            }

            if (recurs == true && !AllPass(bytes, length) && !HoldsOwnPacket(bytes, own, Repeats * length))
            {
                return Foreign = length;
            }

            if (recurs is null || length == bytes.Length)
            {
                return recurs is null ? null : 0;
            }
        }

        return 0;
    }

    /// <summary>Whether sync words come at this distance so many times. A pause stands for the last of them.</summary>
    private bool? Recurs(ReadOnlySpan<byte> bytes, int distance, int times, bool isIdle, bool isLast)
    {
        for (var at = distance; at <= times * distance; at += distance)
        {
            if (at + format.Sync.Length > bytes.Length && (at > bytes.Length || MayBeSync(bytes[at..])))
            {
                return isIdle && at == times * distance && at <= bytes.Length ? true : isLast ? false : null;
            }

            if (!bytes[at..].StartsWith(format.Sync))
            {
                return false;
            }
        }

        return true;
    }

    // Damage can recur at equal distances too, but leaves good packets between.
    private bool HoldsOwnPacket(ReadOnlySpan<byte> bytes, int own, int within)
    {
        for (var at = 0; at < within && at + own <= bytes.Length; at = NextSync(bytes, at + 1))
        {
            if (_layout.StartsWithPacket(bytes[at..]) && bytes[(at + own)..].StartsWith(format.Sync))
            {
                return true;
            }
        }

        return false;
    }

    // Packets that pass a checksum one after another have their old layout, with stray bytes between them.
    private bool AllPass(ReadOnlySpan<byte> bytes, int distance)
    {
        var isPassing = format.Checksum.Bytes > 0;
        for (var packet = 0; packet < Repeats; packet++)
        {
            isPassing &= _layout.StartsWithPacket(bytes[(packet * distance)..]);
        }

        return isPassing;
    }
}
