using PolActors.Readout;

namespace PolActors.Protocols.Runs;

/// <summary>A file beside a run's fields, as read by one who can do without it.</summary>
/// <param name="Problem">Why there is no content. Null if the file is sound.</param>
internal sealed record SideFile<T>(T? Content, string? Problem)
    where T : class;

internal static class SideFile
{
    public static SideFile<T> Read<T>(Func<T?> read)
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
