using System.IO.Compression;
using Microsoft.Win32.SafeHandles;
using PolActors.Readout;
using PolActors.Storage.Dirfiles.Format;
using PolActors.Storage.Text;

namespace PolActors.Storage.Dirfiles.Fields;

/// <summary>The bytes of a raw field, opened when first needed. Any number of threads may read at once.</summary>
internal sealed class DataFile : IDisposable
{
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
    public long ByteCount => IsEmpty ? 0 : RandomAccess.GetLength(_handle.Value);

    // A named pipe has no length either, and opening one would block.
    private bool IsEmpty => !_handle.IsValueCreated && InputFile.Length(_path) == 0;

    /// <summary>The full path of the file that holds a raw field.</summary>
    /// <exception cref="FormatException">There is no file that we can read.</exception>
    public static (string Path, bool IsGzipped) Find(FormatFragment fragment, string name)
    {
        var path = fragment.Beside(name);
        return fragment.Encoding switch
        {
            null or "none" when File.Exists(path) => (Path.GetFullPath(path), false),
            null or "gzip" when File.Exists($"{path}.gz") => (Path.GetFullPath($"{path}.gz"), true),
            null or "none" or "gzip" when !OtherEncodings.Any(ending => File.Exists(path + ending)) =>
                throw new FormatException($"its file {path} is missing"),
            _ => throw new FormatException("its encoding is neither none nor gzip; recode it with GetData"),
        };
    }

    public static DataFile At(string path, bool isGzipped, DecompressionQuota budget)
    {
        budget.CountFile(InputFile.Length(path) ?? 0);
        return isGzipped ? new DataFile(path, packed => Unpack(packed, budget)) : new DataFile(path, OpenPlain);
    }

    /// <summary>Returns the number of bytes read, which falls short only at the end of the file.</summary>
    public int Read(long offset, Span<byte> destination)
    {
        var total = 0;
        while (total < destination.Length && !IsEmpty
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
    private static SafeFileHandle Unpack(string path, DecompressionQuota budget)
    {
        using var file = InputFile.OpenSeekable(path);
        using var packed = new GZipStream(file, CompressionMode.Decompress);
        var unpacked = File.OpenHandle(
            Path.GetTempFileName(), access: FileAccess.ReadWrite, options: FileOptions.DeleteOnClose);
        try
        {
            var (buffer, storedBytes) = (new byte[1 << 16], file.Length);
            for (long length = 0; packed.Read(buffer) is > 0 and var count; length += count)
            {
                if (!budget.TryTake(storedBytes, length, count))
                {
                    throw InputException.In(path, $"it unpacks to over {length >> 20} MiB, past the limit for a "
                        + "dirfile of this size. If that is right, gunzip it first.");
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

/// <summary>
/// The temporary disk that a dirfile's gzipped fields may fill. A field of flags packs as well as any bomb does, so
/// what a field takes beyond its own share comes from a pool that grows with the whole dirfile.
/// </summary>
internal sealed class DecompressionQuota(long allowanceBytes = DecompressionQuota.AllowanceBytes)
{
    public const long AllowanceBytes = 256L << 20;
    public const long MaxFieldBytes = 16L << 30;
    public const int PackingRatio = 50;

    private long _poolBytes = allowanceBytes;

    public void CountFile(long storedBytes) => Interlocked.Add(ref _poolBytes, PackingRatio * storedBytes);

    /// <summary>Whether a field that has unpacked to this length so far may have so many more bytes.</summary>
    public bool TryTake(long storedBytes, long unpackedBytes, int more) => unpackedBytes + more <= MaxFieldBytes
        && (unpackedBytes + more <= PackingRatio * storedBytes || Interlocked.Add(ref _poolBytes, -more) >= 0);
}
