using PolActors.Protocols.Boards;

namespace PolActors.Protocols.BoardFormats.Binary;

/// <summary>A binary packet, before any byte stuffing: sync word, header, each sample's fields, checksum.</summary>
internal sealed class PacketLayout(LinkFormat format)
{
    private readonly int[] _widths = [.. format.Fields.Select(field => field.Type.WireBytes())];
    private readonly int _checksumOffset = format.PacketBytes - format.Checksum.Bytes;
    private readonly int _headerBytes = format.HeaderBytes;
    private readonly int _sampleBytes = format.SampleBytes;
    private readonly int _counterOffset = OffsetOf(format, format.CounterField);
    private readonly int _clockOffset = OffsetOf(format, format.Clock?.Field);

    public int Length { get; } = format.PacketBytes;

    public int FramesPerPacket { get; } = format.FramesPerPacket;

    private int RowBytes => _headerBytes + _sampleBytes;

    /// <summary>Whether the bytes begin with a whole packet that passes its check.</summary>
    public bool StartsWithPacket(ReadOnlySpan<byte> bytes) => bytes.Length >= Length && bytes.StartsWith(format.Sync)
        && ReadUnsigned(bytes[_checksumOffset..Length]) == ChecksumOf(bytes);

    /// <summary>The count of one of the packet's frames.</summary>
    public ulong Counter(ReadOnlySpan<byte> packet, int frame = 0) => format.CounterField is { } field
        ? ReadUnsigned(packet.Slice(_counterOffset + (frame * _sampleBytes), _widths[field])) & format.CounterMask
        : 0;

    /// <summary>One of the packet's frames. The header's fields are repeated in each of its samples.</summary>
    public Frame Unpack(ReadOnlySpan<byte> packet, int frame, int wireBytes, long damagedPacketsBefore)
    {
        var rows = new byte[format.SamplesPerFrame * RowBytes];
        var fields = packet[format.Sync.Length..];
        for (var sample = 0; sample < format.SamplesPerFrame; sample++)
        {
            var row = rows.AsSpan(sample * RowBytes, RowBytes);
            fields[.._headerBytes].CopyTo(row);
            fields.Slice(_headerBytes + ((frame + sample) * _sampleBytes), _sampleBytes).CopyTo(row[_headerBytes..]);
            SwapIfBigEndian(row);
        }

        return frame == 0
            ? new(rows, Counter(packet), Clock(packet, 0), wireBytes, damagedPacketsBefore * FramesPerPacket)
            : new(rows, Counter(packet, frame), Clock(packet, frame), WireBytes: 0, DamagedBefore: 0);
    }

    /// <param name="rows">Little-endian, as in a <see cref="Frame"/>. They are overwritten.</param>
    public void Pack(Span<byte> rows, Span<byte> packet)
    {
        format.Sync.CopyTo(packet);
        var fields = packet[format.Sync.Length..];
        for (var sample = 0; sample < format.SamplesPerPacket; sample++)
        {
            var row = rows.Slice(sample * RowBytes, RowBytes);
            SwapIfBigEndian(row);
            row[_headerBytes..].CopyTo(fields[(_headerBytes + (sample * _sampleBytes))..]);
        }

        rows[.._headerBytes].CopyTo(fields);
        var checksum = ChecksumOf(packet);
        for (var i = 0; i < format.Checksum.Bytes; i++)
        {
            packet[format.IsBigEndian ? Length - 1 - i : _checksumOffset + i] = (byte)(checksum >> (8 * i));
        }
    }

    private static int OffsetOf(LinkFormat format, int? field) =>
        format.Sync.Length + format.Fields.Take(field ?? 0).Sum(each => each.Type.WireBytes());

    private double Clock(ReadOnlySpan<byte> packet, int frame)
    {
        if (format.Clock is not { Field: var field })
        {
            return 0;
        }

        var offset = _clockOffset + (field < format.HeaderFields ? 0 : frame * _sampleBytes);
        var bits = ReadUnsigned(packet.Slice(offset, _widths[field]));
        return format.Fields[field].Type switch
        {
            SampleType.F32 => BitConverter.UInt32BitsToSingle((uint)bits),
            SampleType.F64 => BitConverter.UInt64BitsToDouble(bits),
            _ => bits & (ulong.MaxValue >> (64 - format.Clock.Bits)),
        };
    }

    private uint ChecksumOf(ReadOnlySpan<byte> packet) =>
        format.Checksum.Compute(packet[(format.ChecksumCoversSync ? 0 : format.Sync.Length).._checksumOffset]);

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
