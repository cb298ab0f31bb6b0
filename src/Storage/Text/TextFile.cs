using System.Text;
using System.Text.Unicode;

namespace PolActors.Storage.Text;

/// <summary>
/// The one place that decodes users' text: UTF-8, UTF-16 or UTF-32 by its byte-order mark, UTF-16 without one, and
/// Windows-1252 for whatever is not valid UTF-8.
/// </summary>
internal static class TextFile
{
    private const int BytesPerMiB = 1 << 20;

    // UTF-32's little-endian mark begins with UTF-16's, so it comes first.
    private static readonly Encoding[] EncodingsWithBom =
    [
        Encoding.UTF8, Encoding.UTF32, new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        Encoding.Unicode, Encoding.BigEndianUnicode,
    ];

    /// <summary>Reads a whole file, or a pipe, with every kind of line end as <c>\n</c>.</summary>
    public static string Read(string path, int limitMiB)
    {
        try
        {
            var text = Decode(ReadBytes(path, limitMiB));
            return text.Contains('\0', StringComparison.Ordinal) ? throw NotText(path) : text;
        }
        catch (IOException error)
        {
            throw InputFile.Unreadable(path, error);
        }
    }

    /// <summary>The text, with no byte-order mark and with every kind of line end as <c>\n</c>.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) => DetectEncoding(bytes).GetString(bytes)
        .TrimStart('\uFEFF')
        .TrimEnd('\u001A')
        .Replace("\r\r\n", "\n", StringComparison.Ordinal)
        .Replace("\r\n", "\n", StringComparison.Ordinal)
        .Replace('\r', '\n');

    public static Encoding DetectEncoding(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in EncodingsWithBom)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        return DetectUtf16WithoutBom(bytes[..Math.Min(bytes.Length, 4096)])
            ?? (Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!);
    }

    // Mostly Latin text in UTF-16 has a zero in every other byte.
    private static Encoding? DetectUtf16WithoutBom(ReadOnlySpan<byte> start)
    {
        var (littleEndian, bigEndian) = (0, 0);
        for (var i = 0; i + 1 < start.Length; i += 2)
        {
            littleEndian += start[i] != 0 && start[i + 1] == 0 ? 1 : 0;
            bigEndian += start[i] == 0 && start[i + 1] != 0 ? 1 : 0;
        }

        var half = start.Length / 4;
        return littleEndian > half ? Encoding.Unicode : bigEndian > half ? Encoding.BigEndianUnicode : null;
    }

    private static byte[] ReadBytes(string path, int limitMiB)
    {
        using var file = InputFile.Open(path);
        using var bytes = new MemoryStream();
        var (buffer, limit) = (new byte[1 << 16], (long)limitMiB * BytesPerMiB);
        var length = file.CanSeek ? file.Length : 0;
        while (file.Read(buffer) is > 0 and var count)
        {
            if (Math.Max(length, bytes.Length + count) > limit)
            {
                throw InputException.In(path, $"such a file may have {limitMiB} MiB at most. Check the path.");
            }

            bytes.Write(buffer, 0, count);

            // No encoding of text has so many zeros together, and a device that gives them may never end.
            if (buffer.AsSpan(0, count).IndexOf("\0\0\0\0\0\0\0\0"u8) >= 0)
            {
                throw NotText(path);
            }
        }

        return bytes.ToArray();
    }

    private static InputException NotText(string path) =>
        InputException.In(path, "this is not a text file. Check the path, or save it as plain text.");
}
