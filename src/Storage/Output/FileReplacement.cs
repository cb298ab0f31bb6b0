namespace PolActors.Storage.Output;

/// <summary>
/// On Windows a rename cannot replace a file that is open, as in the live page, a user's script or a virus scanner.
/// That must not end a recording, or lose a result.
/// </summary>
internal static class FileReplacement
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int MaxAttempts = 25;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(10);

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
        }

        File.Delete(tempPath);
    }
}
