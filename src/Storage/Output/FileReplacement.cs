namespace PolActors.Storage.Output;

/// <summary>
/// Gives a file new contents, so that a reader, or a power cut, finds all of the old or all of the new. On Windows a
/// rename cannot replace a file that is open, as in the live page, a user's script or a virus scanner. That must not
/// end a recording, or lose a result.
/// </summary>
internal static class FileReplacement
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int MaxAttempts = 25;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(10);

    /// <summary>Writes a draft, syncs it, renames it and syncs its folder.</summary>
    public static void WriteText(string path, string text, Disk? disk = null)
    {
        (disk, var tempPath) = (disk ?? Disk.Real, $"{path}.new");
        try
        {
            File.WriteAllText(tempPath, text);
            disk.SyncFiles(tempPath);
            Replace(tempPath, path);
        }
        catch when (File.Exists(tempPath))
        {
            File.Delete(tempPath);
            throw;
        }

        disk.SyncFolder(FolderPaths.ParentOf(path));
    }

    /// <summary>Replaces a file by an atomic rename, or, if it stays open for 0.25 s, by overwriting it.</summary>
    public static void Replace(string tempPath, string path) =>
        Replace(tempPath, path, () => File.Move(tempPath, path, overwrite: true));

    /// <inheritdoc cref="Replace(string, string)"/>
    public static void Replace(string tempPath, string path, Action rename)
    {
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            try
            {
                rename();
                return;
            }
            catch (Exception error) when (error is UnauthorizedAccessException or { HResult: SharingViolation })
            {
                Thread.Sleep(RetryDelay);
            }
        }

        using (var source = File.OpenRead(tempPath))
        using (var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete))
        {
            source.CopyTo(file);
            file.SetLength(source.Length);
            file.Flush(flushToDisk: true);
        }

        File.Delete(tempPath);
    }
}
