namespace PolActors.Storage.Text;

/// <summary>Opens a user's file, which may turn out to be a folder, a device or a pipe.</summary>
internal static class InputFile
{
    // Limits on untrusted input, by convention: docs/limits.md.
    public const int PipeTimeoutS = 5;
    public const int MaxCompressionRatio = 200;

    /// <summary>Guards against a decompression bomb.</summary>
    public static long MaxDecompressedBytes(long storedBytes) => (16 << 20) + (MaxCompressionRatio * storedBytes);

    public static FileStream Open(string path)
    {
        try
        {
            return Length(path) == 0 ? OpenWithTimeout(path) : OpenShared(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unreadable(path, error);
        }
    }

    /// <summary>For a reader that needs the length, or seeks.</summary>
    public static FileStream OpenSeekable(string path)
    {
        var file = Open(path);
        if (file.CanSeek)
        {
            return file;
        }

        file.Dispose();
        throw InputException.In(path, "this cannot be read from a pipe. Save it as a file.");
    }

    /// <summary>Of a file, or of the one that it links to. Zero for a device or a named pipe; null if absent.</summary>
    public static long? Length(string path)
    {
        var file = new FileInfo(path);
        var target = file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true);
        return target is FileInfo { Exists: true } found ? found.Length : null;
    }

    public static InputException Unreadable(string path, Exception error) => InputException.In(
        path,
        error switch
        {
            _ when Directory.Exists(path) => "this is a folder. Give the path of a file.",
            FileNotFoundException or DirectoryNotFoundException or ArgumentException => "no such file. Check the path.",
            UnauthorizedAccessException => "you may not read this file. Check its permissions.",
            _ => $"cannot be read. {error.Message}",
        },
        error);

    private static FileStream OpenShared(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    // Opening a named pipe blocks until it has a writer, and .NET can neither tell a pipe beforehand nor cancel.
    private static FileStream OpenWithTimeout(string path)
    {
        var opening = Task.Factory.StartNew(
            () => OpenShared(path), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        if (Task.WaitAny([opening], TimeSpan.FromSeconds(PipeTimeoutS)) == 0)
        {
            return opening.GetAwaiter().GetResult();
        }

        _ = opening.ContinueWith(
            late => late.Result.Dispose(),
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnRanToCompletion,
            TaskScheduler.Default);
        throw InputException.In(
            path,
            $"nothing opened this pipe for writing in {PipeTimeoutS} s. Start its writer first, or give a file.");
    }
}
