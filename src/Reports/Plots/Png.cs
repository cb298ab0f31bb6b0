using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using OxyPlot;

namespace PolActors.Reports.Plots;

/// <summary>Writes an indexed PNG. OxyPlot's encoder does not compress, so its pages take megabytes.</summary>
internal static class Png
{
    private const byte BitsPerPixel = 8, IndexedColor = 3, NoFilter = 0;

    /// <param name="pixels">Indices into the palette, row by row from the top.</param>
    public static byte[] Encode(byte[] pixels, int width, IEnumerable<OxyColor> palette)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            for (var start = 0; start < pixels.Length; start += width)
            {
                zlib.WriteByte(NoFilter);
                zlib.Write(pixels, start, width);
            }
        }

        return
        [
            0x89, .. "PNG\r\n\u001A\n"u8,
            .. Chunk("IHDR"u8, [.. Word(width), .. Word(pixels.Length / width), BitsPerPixel, IndexedColor, 0, 0, 0]),
            .. Chunk("PLTE"u8, [.. palette.SelectMany(color => new[] { color.R, color.G, color.B })]),
            .. Chunk("IDAT"u8, packed.ToArray()),
            .. Chunk("IEND"u8, []),
        ];
    }

    private static byte[] Chunk(ReadOnlySpan<byte> type, byte[] data)
    {
        byte[] named = [.. type, .. data];
        return [.. Word(data.Length), .. named, .. Word((int)Crc32.HashToUInt32(named))];
    }

    private static byte[] Word(int value)
    {
        var bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        return bytes;
    }
}
