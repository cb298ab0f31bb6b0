using System.IO.Hashing;

namespace PolActors.Protocols.BoardFormats;

/// <summary>The checksum that ends a packet or a line. docs/boards.md gives the parameters of each.</summary>
/// <param name="Name">As an instrument file writes it.</param>
internal sealed record Checksum(string Name, int Bytes, Func<ReadOnlySpan<byte>, uint> Compute)
{
    public static Checksum None { get; } = new("none", 0, _ => 0);

    public static Checksum Xor8 { get; } = new("xor8", 1, Xor);

    /// <summary>Random bytes pass at most once in 65,536 times.</summary>
    public bool IsStrong => Bytes >= 2;

    public static IReadOnlyList<Checksum> All { get; } =
    [
        None,
        new("sum8", 1, bytes => Sum(bytes) & 0xFF),
        new("sum16", 2, bytes => Sum(bytes) & 0xFFFF),
        Xor8,
        Crc("crc8", 8, 0x07, 0),
        ReflectedCrc("crc8-maxim", 8, 0x8C, 0),
        Crc("crc16-ccitt", 16, 0x1021, 0xFFFF),
        Crc("crc16-xmodem", 16, 0x1021, 0),
        ReflectedCrc("crc16-modbus", 16, 0xA001, 0xFFFF),
        new("crc32", 4, Crc32.HashToUInt32),
    ];

    private static uint Sum(ReadOnlySpan<byte> bytes)
    {
        var sum = 0u;
        foreach (var value in bytes)
        {
            sum += value;
        }

        return sum;
    }

    private static uint Xor(ReadOnlySpan<byte> bytes)
    {
        var parity = 0u;
        foreach (var value in bytes)
        {
            parity ^= value;
        }

        return parity;
    }

    /// <summary>Table-driven, as in Williams, "A Painless Guide to CRC Error Detection Algorithms".</summary>
    private static Checksum Crc(string name, int bits, uint polynomial, uint initialValue)
    {
        var (top, mask) = (bits - 8, (1u << bits) - 1);
        var table = Table(top, crc => ((crc << 1) ^ ((crc >> (bits - 1)) * polynomial)) & mask);
        return new(name, bits / 8, bytes =>
        {
            var crc = initialValue;
            foreach (var value in bytes)
            {
                crc = ((crc << 8) & mask) ^ table[(crc >> top) ^ value];
            }

            return crc;
        });
    }

    private static Checksum ReflectedCrc(string name, int bits, uint polynomial, uint initialValue)
    {
        var table = Table(0, crc => (crc >> 1) ^ ((crc & 1) * polynomial));
        return new(name, bits / 8, bytes =>
        {
            var crc = initialValue;
            foreach (var value in bytes)
            {
                crc = (crc >> 8) ^ table[(byte)crc ^ value];
            }

            return crc;
        });
    }

    private static uint[] Table(int shift, Func<uint, uint> divideOneBit) =>
    [
        .. Enumerable.Range(0, 256)
            .Select(value => Enumerable.Range(0, 8).Aggregate((uint)value << shift, (crc, _) => divideOneBit(crc))),
    ];
}
