using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;

namespace PolActors.Storage.Runs;

/// <summary>Opens a dirfile. If it is one of our runs, checks its version, and leaves out what is not sound.</summary>
internal static class StoredRun
{
    /// <summary>A damaged <c>link.json</c> states no version, so it does not prevent reading the samples.</summary>
    /// <exception cref="InputException">There is no dirfile, or a later release wrote it in a newer format.</exception>
    public static Dirfile Open(string runPath, FileUse use = FileUse.HeldOpen)
    {
        RunJson.RefuseNewer(Path.Combine(runPath, LinkRecord.NameInRun), StoredFormat.Run);
        return Dirfile.Open(runPath, use, UnsyncedTail.SoundExtent(runPath));
    }

    /// <summary>Passes the dirfile to its new owner, and closes it if that cannot be created.</summary>
    public static T Open<T>(string runPath, Func<Dirfile, T> createOwner, FileUse use = FileUse.HeldOpen)
    {
        var dirfile = Open(runPath, use);
        try
        {
            return createOwner(dirfile);
        }
        catch
        {
            dirfile.Dispose();
            throw;
        }
    }
}

/// <summary>The content of an optional file beside a run's fields, or the error in reading it.</summary>
/// <param name="Problem">Why there is no content. Null if the file is valid.</param>
internal sealed record SidecarFile<T>(T? Content, string? Problem)
    where T : class;

internal static class SidecarFile
{
    public static SidecarFile<T> Read<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return new(read(), Problem: null);
        }
        catch (InputException error)
        {
            return new(Content: null, error.Message);
        }
    }
}
