using PolActors.Readout;

namespace PolActors.Storage.Text;

/// <summary>Finds the name that a user probably meant.</summary>
internal static class NameSuggestions
{
    private const int LongestCompared = 100;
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

    /// <summary>The known name that differs by case, a slip or two, or a dropped ending such as a unit.</summary>
    public static string? Nearest(string given, IEnumerable<string> known)
    {
        if (given.Length > LongestCompared)
        {
            return null;
        }

        var wanted = given.ToUpperInvariant();
        return known
            .Where(name => name.Length <= LongestCompared)
            .Select(name => (Name: name, Upper: name.ToUpperInvariant()))
            .Select(each => (each.Name, each.Upper, Slips: CountSlips(wanted, each.Upper)))
            .Where(each => each.Slips <= Math.Max(1, wanted.Length / 3) || OneExtendsOther(wanted, each.Upper))
            .OrderBy(each => each.Slips)
            .Select(each => each.Name)
            .FirstOrDefault();
    }

    private static bool OneExtendsOther(string a, string b) =>
        Math.Min(a.Length, b.Length) >= 2
        && (a.StartsWith(b, StringComparison.Ordinal) || b.StartsWith(a, StringComparison.Ordinal));

    // The edit distance, in which swapping two neighbours counts as one slip.
    private static int CountSlips(string a, string b)
    {
        var slips = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    slips[i, j] = i + j;
                    continue;
                }

                var replaced = slips[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                var best = Math.Min(replaced, Math.Min(slips[i - 1, j], slips[i, j - 1]) + 1);
                var swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                slips[i, j] = swapped ? Math.Min(best, slips[i - 2, j - 2] + 1) : best;
            }
        }

        return slips[a.Length, b.Length];
    }
}
