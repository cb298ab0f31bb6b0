using System.Buffers;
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
    private readonly string _path;
    private readonly string[] _files;
    private readonly ArrayBufferWriter<byte>[] _pending;
    private readonly long[] _lengths;

    /// <param name="sidecars">Text files that are created together with the fields.</param>
    public DirfileWriter(string path, DirfileLayout layout, params (string Name, string Text)[] sidecars)
        : this(Free(path), layout.RawNames)
    {
        try
        {
            Create(layout.RawNames.Concat(layout.LaggingNames), [.. sidecars, (FormatFile.Name, layout.FormatText)]);
        }
        catch (Exception error) when (IsWriteFailure(error))
        {
            throw Unwritable(path, error);
        }
    }

    private DirfileWriter(string path, IEnumerable<string> rawNames)
    {
        _path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        _files = [.. rawNames.Select(name => Path.Combine(_path, name))];
        _pending = [.. _files.Select(_ => new ArrayBufferWriter<byte>())];
        _lengths = new long[_files.Length];
    }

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

    /// <summary>Writes a file so that a reader sees all of the old text or all of the new.</summary>
    public static void ReplaceText(string path, string text)
    {
        var tempPath = $"{path}.new";
        try
        {
            File.WriteAllText(tempPath, text);
            FileReplacement.Replace(tempPath, path);
        }
        catch when (File.Exists(tempPath))
        {
            File.Delete(tempPath);
            throw;
        }
    }

    /// <summary>A second writer, for the layout's lagging fields. Another thread may use it.</summary>
    public DirfileWriter WriterOfLagging(DirfileLayout layout) => new(_path, layout.LaggingNames);

    /// <summary>Makes room for stored samples at the end of a raw field. The caller fills all of it.</summary>
    public Span<byte> Append(int field, int byteCount)
    {
        var span = _pending[field].GetSpan(byteCount)[..byteCount];
        _pending[field].Advance(byteCount);
        PendingBytes += byteCount;
        return span;
    }

    /// <summary>
    /// Writes all that was appended to the operating system, and then replaces the sidecar files. On any failure, every
    /// field is truncated to its length at the last flush.
    /// </summary>
    public void Flush(params (string Name, string Text)[] sidecars)
    {
        try
        {
            for (var field = 0; field < _files.Length; field++)
            {
                using var file = Open(field);
                RandomAccess.Write(file, _pending[field].WrittenSpan, _lengths[field]);
            }

            Array.ForEach(sidecars, file => ReplaceText(Path.Combine(_path, file.Name), file.Text));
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

    /// <summary>A new folder is filled and then renamed. An existing one may be a mount point, so it is kept.</summary>
    private void Create(IEnumerable<string> rawNames, (string Name, string Text)[] texts)
    {
        var folder = Directory.Exists(_path)
            ? _path
            : Path.Combine(Path.GetDirectoryName(_path)!, $".{Path.GetRandomFileName()}");
        Directory.CreateDirectory(folder);
        try
        {
            foreach (var name in rawNames)
            {
                File.OpenHandle(Path.Combine(folder, name), FileMode.CreateNew, FileAccess.Write).Dispose();
            }

            Array.ForEach(texts, file => ReplaceText(Path.Combine(folder, file.Name), file.Text));
            if (folder != _path)
            {
                Directory.Move(folder, _path);
            }
        }
        catch when (folder != _path)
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
