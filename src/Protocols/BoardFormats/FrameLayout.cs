using PolActors.Protocols.Boards;

namespace PolActors.Protocols.BoardFormats;

/// <summary>The layout of a binary frame: sync word, fields, checksum.</summary>
internal sealed class FrameLayout(LinkFormat format)
{
    private readonly int[] _widths = [.. format.Fields.Select(field => field.Type.WireBytes())];
    private readonly int _checksumOffset = format.Sync.Length + format.PayloadBytes;

    private readonly int _counterOffset =
        format.Sync.Length + format.Fields.Take(format.CounterField ?? 0).Sum(field => field.Type.WireBytes());

    public int Length { get; } = format.FrameBytes;

    /// <summary>Whether the bytes begin with a whole frame that passes its check.</summary>
    public bool StartsWithFrame(ReadOnlySpan<byte> bytes) => bytes.Length >= Length && bytes.StartsWith(format.Sync)
        && ReadUnsigned(bytes[_checksumOffset..Length]) == ChecksumOf(bytes);

    public ulong Counter(ReadOnlySpan<byte> frame) => format.CounterField is { } index
        ? ReadUnsigned(frame.Slice(_counterOffset, _widths[index])) & format.CounterMask
        : 0;

    /// <summary>The fields of a frame, little-endian.</summary>
    public byte[] Unpack(ReadOnlySpan<byte> frame)
    {
        var row = frame[format.Sync.Length.._checksumOffset].ToArray();
        SwapIfBigEndian(row);
        return row;
    }

    public void Pack(ReadOnlySpan<byte> row, Span<byte> frame)
    {
        format.Sync.CopyTo(frame);
        row.CopyTo(frame[format.Sync.Length..]);
        SwapIfBigEndian(frame[format.Sync.Length..]);
        var checksum = ChecksumOf(frame);
        for (var i = 0; i < format.Checksum.Bytes; i++)
        {
            frame[format.IsBigEndian ? Length - 1 - i : _checksumOffset + i] = (byte)(checksum >> (8 * i));
        }
    }

    private uint ChecksumOf(ReadOnlySpan<byte> frame) =>
        format.Checksum.Compute(frame[(format.ChecksumCoversSync ? 0 : format.Sync.Length).._checksumOffset]);

    private ulong ReadUnsigned(ReadOnlySpan<byte> bytes)
    {
        var value = 0ul;
        for (var i = 0; i < bytes.Length; i++)
        {
            value = (value << 8) | bytes[format.IsBigEndian ? i : bytes.Length - 1 - i];
        }

        return value;
    }

    private void SwapIfBigEndian(Span<byte> row)
    {
        foreach (var width in format.IsBigEndian ? _widths : [])
        {
            row[..width].Reverse();
            row = row[width..];
        }
    }
}
