using static System.FormattableString;

namespace PolActors.Readout;

/// <summary>Phrases that messages share.</summary>
internal static class Wording
{
    /// <summary>Such as "A, B and 3 more".</summary>
    public static string FirstFew<T>(IReadOnlyCollection<T> items, int most) =>
        string.Join(", ", items.Take(most)) + (items.Count > most ? Invariant($" and {items.Count - most} more") : "");
}
