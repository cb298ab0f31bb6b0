using System.IO.Compression;
using Microsoft.Win32.SafeHandles;
using PolActors.Protocols.Dirfiles.Format;
using PolActors.Readout;

namespace PolActors.Protocols.Dirfiles;

/// <summary>The bytes of a raw field, opened when first needed. Any number of threads may read at once.</summary>
internal sealed class DataFile : IDisposable
{
    public const long MaxUnpackedBytes = 16L << 30;

    private static readonly string[] OtherEncodings = [".bz2", ".xz", ".lzma", ".flac", ".slm", ".sie", ".txt"];

    private readonly string _path;
    private readonly Lazy<SafeFileHandle> _handle;

    private DataFile(string path, Func<string, SafeFileHandle> open) => (_path, _handle) = (path, new(() =>
    {
        try
        {
            return open(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            throw InputException.In(path, $"cannot be read ({error.Message}). Check or restore the file.", error);
        }
    }));

    public string Location => _path;

    /// <summary>The length now: the file may be growing.</summary>
    public long ByteCount => RandomAccess.GetLength(_handle.Value);

    /// <exception cref="FormatException">There is no file that we can read.</exception>
    public static DataFile Find(Fragment fragment, string name)
    {
        var path = fragment.Beside(name);
        return fragment.Encoding switch
        {
            null or "none" when File.Exists(path) => new DataFile(path, OpenPlain),
            null or "gzip" when File.Exists($"{path}.gz") => new DataFile($"{path}.gz", Unpack),
            null or "none" or "gzip" when !OtherEncodings.Any(ending => File.Exists(path + ending)) =>
                throw new FormatException($"its file {path} is missing"),
            _ => throw new FormatException("its encoding is neither none nor gzip; recode it with GetData"),
        };
    }

    /// <summary>The length of a file, or of the one that it links to.</summary>
    public static long Length(string path) =>
        new FileInfo(File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path).Length;

    /// <summary>Returns the number of bytes read, which falls short only at the end of the file.</summary>
    public int Read(long offset, Span<byte> destination)
    {
        var total = 0;
        while (total < destination.Length
            && RandomAccess.Read(_handle.Value, destination[total..], offset + total) is > 0 and var count)
        {
            total += count;
        }

        return total;
    }

    public void Dispose()
    {
        if (_handle.IsValueCreated)
        {
            _handle.Value.Dispose();
        }
    }

    private static SafeFileHandle OpenPlain(string path) =>
        File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);

    // Gzip cannot seek and the map-maker must, so the field is unpacked once, into a temporary file.
    private static SafeFileHandle Unpack(string path)
    {
        using var packed = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
        var unpacked = File.OpenHandle(
            Path.GetTempFileName(), access: FileAccess.ReadWrite, options: FileOptions.DeleteOnClose);
        try
        {
            var buffer = new byte[1 << 16];
            for (long length = 0; packed.Read(buffer) is > 0 and var count; length += count)
            {
                if (length > MaxUnpackedBytes)
                {
                    throw new InvalidDataException($"it unpacks to over {MaxUnpackedBytes >> 30} GB; gunzip it first");
                }

                RandomAccess.Write(unpacked, buffer.AsSpan(0, count), length);
            }

            return unpacked;
        }
        catch
        {
            unpacked.Dispose();
            throw;
        }
    }
}
