using System.IO.Compression;
using PolActors.Storage.Text;

namespace PolActors.Storage.Fits;

/// <summary>The bytes of a FITS file, whether gzipped or not, and whatever its name.</summary>
internal sealed class FitsSource : IDisposable
{
    public const long MaxTableBytes = 64L << 30;

    /// <summary>Deflate's limit: a match of 258 bytes takes at least two bits.</summary>
    private const int MaxDeflateRatio = 1032;

    private readonly byte[] _skipped = new byte[1 << 16];
    private readonly double _maxBytes;

    public FitsSource(string path)
    {
        var file = InputFile.OpenSeekable(path);
        var gzipped = (file.ReadByte(), file.ReadByte()) is (0x1F, 0x8B);
        file.Position = 0;
        _maxBytes = (double)file.Length * (gzipped ? MaxDeflateRatio : 1);
        Stream = gzipped ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    public Stream Stream { get; }

    /// <summary>Rejects a table that the file is too short to hold, before any memory is allocated.</summary>
    public void CheckTableSize(double tableBytes)
    {
        if (tableBytes > MaxTableBytes)
        {
            var (claimedGb, limitGb) = (tableBytes / (1 << 30), MaxTableBytes >> 30);
            throw new InvalidDataException(FormattableString.Invariant(
                $"the header claims {claimedGb:N0} GB, past the limit of {limitGb} GB. Get a sound copy."));
        }

        if (tableBytes > _maxBytes)
        {
            throw new EndOfStreamException();
        }
    }

    public FitsSource Skip(long bytes)
    {
        for (; bytes > 0; bytes -= _skipped.Length)
        {
            Stream.ReadExactly(_skipped, 0, (int)Math.Min(bytes, _skipped.Length));
        }

        return this;
    }

    public FitsHeader? NextHeader() => FitsHeader.Read(Stream, "XTENSION");

    /// <summary>Reads a little past the table, since gzip verifies its CRC only at the end of the file.</summary>
    public ReadOnlySpan<byte> ReadTail() =>
        _skipped.AsSpan(0, Stream.ReadAtLeast(_skipped, _skipped.Length, throwOnEndOfStream: false));

    public void Dispose() => Stream.Dispose();
}
