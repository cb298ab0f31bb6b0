using PolActors.Readout;
using PolActors.Storage.Dirfiles;

namespace PolActors.Storage.Runs;

/// <summary>The way into a dirfile that may be one of our runs.</summary>
internal static class StoredRun
{
    /// <summary>A damaged <c>link.json</c> states no version, and so keeps nobody from the samples.</summary>
    /// <exception cref="InputException">There is no dirfile, or a later release wrote it in a newer format.</exception>
    public static Dirfile Open(string runPath)
    {
        RunJson.RefuseNewer(Path.Combine(runPath, LinkRecord.NameInRun), StoredFormat.Run);
        return Dirfile.Open(runPath);
    }
}

/// <summary>A file beside a run's fields, as read by one who can do without it.</summary>
/// <param name="Problem">Why there is no content. Null if the file is sound.</param>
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
