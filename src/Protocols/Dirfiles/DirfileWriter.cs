using System.Buffers;
using Microsoft.Win32.SafeHandles;
using PolActors.Protocols.Dirfiles.Format;
using PolActors.Readout;

namespace PolActors.Protocols.Dirfiles;

/// <summary>
/// Appends to a new dirfile that others can read at any moment, even after this process is killed: the format file
/// appears whole, after the files that it names, and the reference field grows last.
/// </summary>
internal sealed class DirfileWriter : IDisposable
{
    private readonly List<SafeFileHandle> _files = [];
    private readonly ArrayBufferWriter<byte>[] _pending;
    private readonly long[] _lengths;

    public DirfileWriter(string path, DirfileLayout layout)
    {
        RequireFree(path);
        _pending = [.. layout.RawNames.Select(_ => new ArrayBufferWriter<byte>())];
        _lengths = new long[_pending.Length];
        try
        {
            Directory.CreateDirectory(path);
            _files.AddRange(layout.RawNames.Select(name =>
                File.OpenHandle(Path.Combine(path, name), FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite)));
            ReplaceText(Path.Combine(path, FormatFile.Name), layout.FormatText);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Dispose();
            throw Unwritable(path, error);
        }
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
                throw InputException.In(path, "this exists already, and a run is never overwritten. Give a new folder.");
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
        File.WriteAllText($"{path}.new", text);
        File.Move($"{path}.new", path, overwrite: true);
    }

    /// <summary>Makes room for stored samples at the end of a raw field. The caller fills all of it.</summary>
    public Span<byte> Append(int field, int byteCount)
    {
        var room = _pending[field].GetSpan(byteCount)[..byteCount];
        _pending[field].Advance(byteCount);
        PendingBytes += byteCount;
        return room;
    }

    /// <summary>Hands all that was appended to the operating system. After a failure it can be tried again.</summary>
    public void Flush()
    {
        for (var field = 0; field < _pending.Length; field++)
        {
            RandomAccess.Write(_files[field], _pending[field].WrittenSpan, _lengths[field]);
            _lengths[field] += _pending[field].WrittenCount;
            _pending[field].ResetWrittenCount();
        }

        PendingBytes = 0;
    }

    /// <summary>Closes the files. What was not flushed is dropped.</summary>
    public void Dispose() => _files.ForEach(file => file.Dispose());

    private static InputException Unwritable(string path, Exception error) =>
        InputException.In(path, $"a run cannot be written here ({error.Message}). Give another folder.", error);
}
