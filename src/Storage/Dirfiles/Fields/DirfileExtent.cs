using PolActors.Storage.Text;

namespace PolActors.Storage.Dirfiles.Fields;

/// <summary>How much of an unfinished dirfile may be read. Every field ends at the same time as this one.</summary>
/// <param name="draftPath">A file that is ahead of that field's own, and is read in its place while it exists.</param>
/// <param name="draftBytes">The draft's length when the extent was found.</param>
internal sealed class DirfileExtent(string name, string draftPath, long draftBytes, long sampleCount, string? warning)
{
    private volatile bool _isLifted;

    public string Field => name;

    public string DraftPath => draftPath;

    /// <summary>Of <see cref="Field"/>. Null once the fields may be read to their ends.</summary>
    public long? SampleCount => _isLifted ? null : sampleCount;

    /// <summary>A sentence for the user, if samples that the files seem to hold are left out.</summary>
    public string? Warning => _isLifted ? null : warning;

    /// <summary>For a reader that follows the dirfile. If its writer is alive, the power was never cut.</summary>
    public void LiftIfGrown() => _isLifted = _isLifted || InputFile.Length(draftPath) != draftBytes;
}
