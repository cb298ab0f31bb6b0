using PolActors.Protocols.Dirfiles;
using PolActors.Readout;

namespace PolActors.Protocols.Runs;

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
