using System.Buffers;
using System.IO.Hashing;
using System.Text;
using Microsoft.Win32.SafeHandles;
using PolActors.Storage.Dirfiles.Format;
using PolActors.Storage.Output;

namespace PolActors.Storage.Dirfiles;

/// <summary>
/// Appends to a new dirfile that others can read at any moment, even after this process is killed: it is created
/// atomically, and the reference field grows last. One file is open at a time, so no limit on open files is reached.
/// </summary>
internal sealed class DirfileWriter
{
    /// <summary>A convention: with this much appended, it is time to flush.</summary>
    public const int MaxPendingBytes = 8 << 20;

    private readonly string[] _files;
    private readonly ArrayBufferWriter<byte>[] _pending;
    private readonly long[] _lengths;

    /// <summary>What creating the dirfile wrote, until its first sync.</summary>
    private (string[] Files, string[] Folders) _created = ([], []);

    /// <param name="sidecars">Files that are created after the fields and the format, in this order.</param>
    /// <param name="draftName">A file to write in place of the last raw field, which is left to the caller.</param>
    public DirfileWriter(
        string path, DirfileLayout layout, (string Name, byte[] Bytes)[]? sidecars = null, string? draftName = null)
        : this(Free(path), [.. layout.RawNames.SkipLast(1), draftName ?? layout.RawNames[^1]])
    {
        try
        {
            string[] empty = [.. layout.RawNames.Concat(layout.LaggingNames).Union([draftName ?? layout.RawNames[^1]])];
            Create(
            [
                .. empty.Select(name => (name, Array.Empty<byte>())),
                (FormatFile.Name, Encoding.UTF8.GetBytes(layout.FormatText)),
                .. sidecars ?? [],
            ]);
        }
        catch (Exception error) when (IsWriteFailure(error))
        {
            throw Unwritable(path, error);
        }
    }

    private DirfileWriter(string path, IReadOnlyList<string> rawNames)
    {
        Folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        _files = [.. rawNames.Select(PathOf)];
        _pending = [.. _files.Select(_ => new ArrayBufferWriter<byte>())];
        _lengths = new long[_files.Length];
    }

    public string Folder { get; }

    /// <summary>The path that each field is written to.</summary>
    public IReadOnlyList<string> Files => _files;

    /// <summary>What has been appended since the last flush.</summary>
    public long PendingBytes { get; private set; }

    /// <summary>Refuses a path that holds anything or cannot be written to, and leaves nothing behind.</summary>
    public static void RequireFree(string path)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            throw new InputException("The run has no name. Give --out a new folder.");
        }

        try
        {
            if (File.Exists(path) || (Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any()))
            {
                throw InputException.In(
                    path, "this exists already, and a run is never overwritten. Give a new folder.");
            }

            var nearest = Path.GetFullPath(path);
            while (!Path.Exists(nearest) && Path.GetDirectoryName(nearest) is { } parent)
            {
                nearest = parent;
            }

            File.Create(Path.Combine(nearest, Path.GetRandomFileName()), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(path, error);
        }
    }

    public string PathOf(string name) => Path.Combine(Folder, name);

    /// <summary>A second writer, for the layout's lagging fields. Another thread may use it.</summary>
    public DirfileWriter WriterOfLagging(DirfileLayout layout) => new(Folder, layout.LaggingNames);

    /// <summary>Makes room for stored samples at the end of a raw field. The caller fills all of it.</summary>
    public Span<byte> Append(int field, int byteCount)
    {
        var span = _pending[field].GetSpan(byteCount)[..byteCount];
        _pending[field].Advance(byteCount);
        PendingBytes += byteCount;
        return span;
    }

    /// <summary>The XXH3 of what has been appended since the last flush, one field after another.</summary>
    public ulong PendingChecksum()
    {
        var hash = new XxHash3();
        Array.ForEach(_pending, pending => hash.Append(pending.WrittenSpan));
        return hash.GetCurrentHashAsUInt64();
    }

    /// <summary>
    /// Writes all that was appended to the operating system. On any failure, every field is truncated to its length at
    /// the last flush.
    /// </summary>
    /// <param name="disk">If given, the other fields are synced before the last grows, and then that is.</param>
    public void Flush(Disk? disk = null)
    {
        try
        {
            for (var field = 0; field < _files.Length - 1; field++)
            {
                Write(field);
            }

            disk?.SyncFiles(_files[..^1]);
            Write(_files.Length - 1);
            disk?.SyncFiles(_files[^1]);
        }
        catch (Exception error) when (IsWriteFailure(error))
        {
            RollBack();
            throw;
        }

        for (var field = 0; field < _files.Length; field++)
        {
            _lengths[field] += _pending[field].WrittenCount;
        }

        Discard();
    }

    /// <summary>Syncs the fields but the last, and at first the whole dirfile. Another thread may call it.</summary>
    public void SyncAllButLast(Disk disk)
    {
        disk.SyncFiles([.. _files[..^1], .. _created.Files]);
        Array.ForEach(_created.Folders, disk.SyncFolder);
        _created = ([], []);
    }

    /// <summary>Forgets what has been appended since the last flush.</summary>
    public void Discard()
    {
        Array.ForEach(_pending, pending => pending.ResetWrittenCount());
        PendingBytes = 0;
    }

    /// <summary>.NET reports a file that has reached its maximum size as an argument out of range.</summary>
    public static bool IsWriteFailure(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    private static string Free(string path)
    {
        RequireFree(path);
        return path;
    }

    private static InputException Unwritable(string path, Exception error) =>
        InputException.In(path, $"a run cannot be written here ({error.Message}). Give another folder.", error);

    private SafeFileHandle Open(int field) =>
        File.OpenHandle(_files[field], FileMode.Open, FileAccess.Write, FileShare.ReadWrite);

    private void Write(int field)
    {
        if (_pending[field].WrittenCount > 0)
        {
            using var file = Open(field);
            RandomAccess.Write(file, _pending[field].WrittenSpan, _lengths[field]);
        }
    }

    /// <summary>
    /// A new folder is filled and then renamed. An existing one may be a mount point, so it is kept. The first frame is
    /// waiting, so syncing is left for later.
    /// </summary>
    private void Create((string Name, byte[] Bytes)[] files)
    {
        var written = files.Where(file => file.Bytes.Length > 0).Select(file => PathOf(file.Name));
        _created = ([.. written], [Folder, .. FolderPaths.ChangedByCreating(Folder)]);
        var folder = Directory.Exists(Folder)
            ? Folder
            : Path.Combine(FolderPaths.ParentOf(Folder), $".{Path.GetRandomFileName()}");
        Directory.CreateDirectory(folder);
        try
        {
            foreach (var (name, bytes) in files)
            {
                var path = Path.Combine(folder, name);
                var draft = bytes is [] ? path : $"{path}.new";
                using (var file = File.OpenHandle(draft, FileMode.CreateNew, FileAccess.Write))
                {
                    RandomAccess.Write(file, bytes, 0);
                }

                if (draft != path)
                {
                    FileReplacement.Replace(draft, path);
                }
            }

            if (folder != Folder)
            {
                Directory.Move(folder, Folder);
            }
        }
        catch when (folder != Folder)
        {
            Directory.Delete(folder, recursive: true);
            throw;
        }
    }

    /// <summary>The reference field is truncated first, so that it is never longer than the others.</summary>
    private void RollBack()
    {
        for (var field = _files.Length - 1; field >= 0; field--)
        {
            using var file = Open(field);
            RandomAccess.SetLength(file, _lengths[field]);
        }
    }
}
