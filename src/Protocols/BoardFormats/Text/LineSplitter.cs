using System.Runtime.InteropServices;

namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>
/// Divides bytes into lines. Any run of CR and LF ends a line, and so may a datagram; a pause does not.
/// </summary>
/// <param name="onLine">Takes a line, or null for one that is blank, and its bytes on the wire.</param>
internal sealed class LineSplitter(LinkFormat format, Action<TextLine?, int> onLine)
{
    public const int MaxLineBytes = 1 << 18;

    private readonly List<byte> _line = [];
    private bool _isTooLong;
    private bool _hasLineEndings;
    private bool _endsEveryLine;
    private bool _followsDatagram;

    /// <summary>The bytes past <see cref="MaxLineBytes"/> in all lines so far.</summary>
    public long ExcessBytes { get; private set; }

    public void Add(ReadOnlySpan<byte> bytes, LineState state)
    {
        if (_followsDatagram && _line.Count > 0 && !_endsEveryLine && (bytes.IsEmpty || BeginsLikePending(bytes)))
        {
            EndLine(endingBytes: 0);
        }

        _followsDatagram = state == LineState.DatagramEnd;
        _endsEveryLine |= _followsDatagram && bytes is [.., (byte)'\r' or (byte)'\n'];
        while (bytes.IndexOfAny("\r\n"u8) is >= 0 and var end)
        {
            Append(bytes[..end]);
            EndLine(endingBytes: 1);
            _hasLineEndings = true;
            bytes = bytes[(end + 1)..];
        }

        Append(bytes);
        if (_followsDatagram && !_hasLineEndings)
        {
            EndLine(endingBytes: 0);
        }
    }

    /// <summary>Drops an unterminated line, which may lack digits. Returns its bytes.</summary>
    public int DropPending()
    {
        var bytes = _line.Count;
        _line.Clear();
        _isTooLong = false;
        return bytes;
    }

    // A bridge from a serial line cuts lines anywhere. Two pieces of one line do not look alike, and two lines do.
    private bool BeginsLikePending(ReadOnlySpan<byte> datagram) =>
        new TextLine(datagram.IndexOfAny("\r\n"u8) is >= 0 and var end ? datagram[..end] : datagram, format).Skeleton
        == new TextLine(CollectionsMarshal.AsSpan(_line), format).Skeleton;

    private void Append(ReadOnlySpan<byte> bytes)
    {
        var kept = Math.Min(bytes.Length, MaxLineBytes - _line.Count);
        _line.AddRange(bytes[..kept]);
        _isTooLong |= kept < bytes.Length;
        ExcessBytes += bytes.Length - kept;
    }

    private void EndLine(int endingBytes)
    {
        var bytes = _isTooLong ? "\u001A (a line that is too long)"u8 : CollectionsMarshal.AsSpan(_line);
        var line = bytes.IsEmpty ? null : new TextLine(bytes, format);
        onLine(line is { Text: not "" } ? line : null, DropPending() + endingBytes);
    }
}
