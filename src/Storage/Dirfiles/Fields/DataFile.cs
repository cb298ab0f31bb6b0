using System.IO.Compression;
using Microsoft.Win32.SafeHandles;
using PolActors.Storage.Dirfiles.Format;
using PolActors.Storage.Text;

namespace PolActors.Storage.Dirfiles.Fields;

internal enum FileUse
{
    HeldOpen,

    /// <summary>For a reader beside a recorder, which must never find the process out of file handles.</summary>
    OpenedForEachRead,
}

/// <summary>The bytes of a raw field, opened when first needed. Any number of threads may read at once.</summary>
internal sealed class DataFile : IDisposable
{
    private static readonly string[] OtherEncodings = [".bz2", ".xz", ".lzma", ".flac", ".slm", ".sie", ".txt"];

    private readonly string _path;
    private readonly string? _draftPath;
    private readonly Func<string, SafeFileHandle> _open;

    /// <summary>Null if the file is opened for each read.</summary>
    private readonly Lazy<SafeFileHandle>? _held;

    private DataFile(string path, Func<string, SafeFileHandle> open, FileUse use, string? draftPath = null) =>
        (_path, _draftPath, _open, _held) = (path, draftPath, open, use == FileUse.HeldOpen ? new(Open) : null);

    public string Location => _path;

    /// <summary>The length now: the file may be growing.</summary>
    public long ByteCount => _held is null ? Length ?? 0 : IsEmpty ? 0 : RandomAccess.GetLength(_held.Value);

    // A named pipe has no length either, and opening one would block.
    private bool IsEmpty => _held is not { IsValueCreated: true } && Length == 0;

    private long? Length => (_draftPath is null ? null : InputFile.Length(_draftPath)) ?? InputFile.Length(_path);

    /// <summary>The full path of the file that holds a raw field.</summary>
    /// <exception cref="FormatException">There is no file that we can read.</exception>
    public static (string Path, bool IsGzipped) Find(FormatFragment fragment, string name)
    {
        var path = fragment.ResolvePath(name);
        return fragment.Encoding switch
        {
            null or "none" when File.Exists(path) => (Path.GetFullPath(path), false),
            null or "gzip" when File.Exists($"{path}.gz") => (Path.GetFullPath($"{path}.gz"), true),
            null or "none" or "gzip" when !OtherEncodings.Any(ending => File.Exists(path + ending)) =>
                throw new FormatException($"its file {path} is missing"),
            _ => throw new FormatException("its encoding is neither none nor gzip; recode it with GetData"),
        };
    }

    /// <param name="draftPath">A file to read instead, for as long as it exists.</param>
    public static DataFile At(
        string path, bool isGzipped, DecompressionQuota quota, FileUse use, string? draftPath = null)
    {
        quota.CountFile(InputFile.Length(path) ?? 0);
        return isGzipped
            ? new DataFile(path, gzip => Decompress(gzip, quota), FileUse.HeldOpen)
            : new DataFile(path, OpenPlain, use, draftPath);
    }

    /// <summary>Returns the number of bytes read, which falls short only at the end of the file.</summary>
    public int Read(long offset, Span<byte> destination)
    {
        if (destination.IsEmpty || IsEmpty)
        {
            return 0;
        }

        using var own = _held is null ? Open() : null;
        var (file, total) = (own ?? _held!.Value, 0);
        while (total < destination.Length
            && RandomAccess.Read(file, destination[total..], offset + total) is > 0 and var count)
        {
            total += count;
        }

        return total;
    }

    public void Dispose()
    {
        if (_held is { IsValueCreated: true })
        {
            _held.Value.Dispose();
        }
    }

    private SafeFileHandle Open()
    {
        try
        {
            return OpenDraft() ?? _open(_path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            throw InputException.In(_path, $"cannot be read ({error.Message}). Check or restore the file.", error);
        }
    }

    private SafeFileHandle? OpenDraft()
    {
        try
        {
            return File.Exists(_draftPath) ? _open(_draftPath) : null;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    private static SafeFileHandle OpenPlain(string path) =>
        File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);

    // The map-maker seeks and gzip cannot, so the field is decompressed once, into a temporary file.
    private static SafeFileHandle Decompress(string path, DecompressionQuota quota)
    {
        using var file = InputFile.OpenSeekable(path);
        using var compressed = new GZipStream(file, CompressionMode.Decompress);
        var decompressed = File.OpenHandle(
            Path.GetTempFileName(), access: FileAccess.ReadWrite, options: FileOptions.DeleteOnClose);
        try
        {
            var (buffer, storedBytes) = (new byte[1 << 16], file.Length);
            for (long length = 0; compressed.Read(buffer) is > 0 and var count; length += count)
            {
                if (!quota.TryTake(storedBytes, length, count))
                {
                    throw InputException.In(path, $"it unpacks to over {length >> 20} MiB, past the limit for a "
                        + "dirfile of this size. If that is right, gunzip it first.");
                }

                RandomAccess.Write(decompressed, buffer.AsSpan(0, count), length);
            }

            return decompressed;
        }
        catch
        {
            decompressed.Dispose();
            throw;
        }
    }
}

/// <summary>
/// Limits the temporary disk that a dirfile's gzipped fields may fill. A field of flags compresses as well as a
/// decompression bomb, so what a field needs beyond its own share comes from a pool that grows with the whole dirfile.
/// The values are conventions, listed in docs/limits.md.
/// </summary>
internal sealed class DecompressionQuota(long allowanceBytes = DecompressionQuota.AllowanceBytes)
{
    public const long AllowanceBytes = 256L << 20;
    public const long MaxFieldBytes = 16L << 30;
    public const int MaxCompressionRatio = 50;

    private long _poolBytes = allowanceBytes;

    public void CountFile(long storedBytes) => Interlocked.Add(ref _poolBytes, MaxCompressionRatio * storedBytes);

    /// <summary>Whether a field that has been decompressed to this length may grow by more bytes.</summary>
    public bool TryTake(long storedBytes, long decompressedBytes, int more) => decompressedBytes + more <= MaxFieldBytes
        && (decompressedBytes + more <= MaxCompressionRatio * storedBytes
            || Interlocked.Add(ref _poolBytes, -more) >= 0);
}
