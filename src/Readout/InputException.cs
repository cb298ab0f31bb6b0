using static System.FormattableString;

namespace PolActors.Readout;

/// <summary>
/// Bad input from the user. The message is shown as it is, with no stack trace, so it names the file, the line where
/// there is one, and the remedy.
/// </summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    public static InputException In(string path, string problem, Exception? cause = null) =>
        new($"{path}: {problem}", cause);

    public static InputException At(string path, long line, string problem) => new($"{path}:{line}: {problem}");
}

/// <summary>Phrases that messages share.</summary>
internal static class Phrases
{
    /// <summary>Such as "A, B and 3 more".</summary>
    public static string FirstFew<T>(IReadOnlyCollection<T> items, int maxCount) =>
        string.Join(", ", items.Take(maxCount))
            + (items.Count > maxCount ? Invariant($" and {items.Count - maxCount} more") : "");
}
