namespace PolActors.Storage.Output;

/// <summary>
/// Windows lets no rename replace a file that is open, be it in the live page, a user's script or a virus scanner.
/// None of them may end a recording, or cost a result.
/// </summary>
internal static class FileReplacement
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int Tries = 25;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(10);

    /// <summary>Gives a draft its name: in one step if the file is let go soon, and else by writing over it.</summary>
    public static void Replace(string draft, string path) =>
        Replace(draft, path, () => File.Move(draft, path, overwrite: true));

    /// <inheritdoc cref="Replace(string, string)"/>
    public static void Replace(string draft, string path, Action rename)
    {
        for (var tried = 0; tried < Tries; tried++)
        {
            try
            {
                rename();
                return;
            }
            catch (Exception error) when (error is UnauthorizedAccessException or { HResult: SharingViolation })
            {
                Thread.Sleep(Pause);
            }
        }

        using (var source = File.OpenRead(draft))
        using (var held = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete))
        {
            source.CopyTo(held);
            held.SetLength(source.Length);
        }

        File.Delete(draft);
    }
}
