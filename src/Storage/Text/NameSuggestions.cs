namespace PolActors.Storage.Text;

/// <summary>Finds the name that a user probably meant.</summary>
internal static class NameSuggestions
{
    private const int MaxComparedLength = 100;
    private const int MaxListed = 20;

    /// <summary>A sentence to end a message with: the likely name, or else the names there are.</summary>
    public static string Hint(string given, IEnumerable<string> known)
    {
        var names = known.ToList();
        if (Nearest(given, names) is { } nearest)
        {
            return $"Did you mean \"{nearest}\"?";
        }

        return names.Count == 0 ? "There are none." : $"Choose from {Phrases.FirstFew(names, MaxListed)}.";
    }

    /// <summary>The known name that differs by case, by a few edits, or by a suffix such as a unit.</summary>
    public static string? Nearest(string given, IEnumerable<string> known)
    {
        if (given.Length > MaxComparedLength)
        {
            return null;
        }

        var wanted = given.ToUpperInvariant();
        return known
            .Where(name => name.Length <= MaxComparedLength)
            .Select(name => (Name: name, Upper: name.ToUpperInvariant()))
            .Select(each => (each.Name, each.Upper, Distance: EditDistance(wanted, each.Upper)))
            .Where(each => each.Distance <= Math.Max(1, wanted.Length / 3) || IsEitherAPrefix(wanted, each.Upper))
            .OrderBy(each => each.Distance)
            .Select(each => each.Name)
            .FirstOrDefault();
    }

    private static bool IsEitherAPrefix(string a, string b) =>
        Math.Min(a.Length, b.Length) >= 2
        && (a.StartsWith(b, StringComparison.Ordinal) || b.StartsWith(a, StringComparison.Ordinal));

    // The restricted Damerau–Levenshtein (optimal string alignment) distance: a transposition is one edit.
    private static int EditDistance(string a, string b)
    {
        var distance = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    distance[i, j] = i + j;
                    continue;
                }

                var replaced = distance[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                var best = Math.Min(replaced, Math.Min(distance[i - 1, j], distance[i, j - 1]) + 1);
                var swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                distance[i, j] = swapped ? Math.Min(best, distance[i - 2, j - 2] + 1) : best;
            }
        }

        return distance[a.Length, b.Length];
    }
}
