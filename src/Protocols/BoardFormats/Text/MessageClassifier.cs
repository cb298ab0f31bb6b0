using System.Text.RegularExpressions;

namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>
/// Tells a board's messages, which cost no sample, from its damaged lines, which do. Damage changes a few characters of
/// a sample's line, cuts it, or joins it to something else. So a message has a word that no sample's line has, and
/// holds no near copy of one.
/// </summary>
internal sealed partial class MessageClassifier(RowPattern row)
{
    /// <summary>Only so much of the end of a line is compared, which bounds the work. A convention.</summary>
    private const int MaxCompared = 128;

    private const int MaxRemembered = 256;

    /// <summary>A shorter pattern, such as one bare number, is within almost any line.</summary>
    private const int MinDistinctive = 3;

    private readonly HashSet<string> _suspects = [];

    /// <summary>A word, with the mark that makes it a label.</summary>
    [GeneratedRegex(@"\p{L}[\p{L}\d_]*[:=]?")]
    private static partial Regex Word { get; }

    /// <summary>A rule between samples, or dots that show progress.</summary>
    [GeneratedRegex(@"^([-=.*_~+])\1{2,}$")]
    private static partial Regex Rule { get; }

    /// <param name="followsSample">The line before it ended a sample.</param>
    public bool IsMessage(TextLine line, bool followsSample)
    {
        if (line.PassesChecksum is { } passes)
        {
            return passes
                && !row.Lines.Any(each => each.Key.Split(TextLine.Slot)[0] == line.Key.Split(TextLine.Slot)[0]);
        }

        if (line.IsComment || Rule.IsMatch(line.Skeleton) || RowPattern.Headings(line.Printed).SequenceEqual(row.Names))
        {
            return true;
        }

        var own = Word.Matches(line.Key).Where(word => !IsStrayLetter(word, line))
            .FirstOrDefault(word => !row.Lines.Any(each => each.Key.Contains(word.Value, StringComparison.Ordinal)));
        if (own is null || !line.IsPrintable)
        {
            return false;
        }

        if (!row.Lines.Any(each => Resembles(line, own, each)))
        {
            return true;
        }

        // "CFG,1,2" could be a banner joined to the sample "1,2". Damage does not print the same word twice.
        if (_suspects.Count >= MaxRemembered)
        {
            _suspects.Clear();
        }

        return followsSample && own.Length > 1 && line.Key.IndexOf(TextLine.Slot) >= own.Index + own.Length
            && !_suspects.Add(line.Key);
    }

    /// <summary>One letter within a line, unless it stands alone, is most likely a damaged digit.</summary>
    private static bool IsStrayLetter(Match word, TextLine line) => word is { Index: > 0, Value: not [.., ':' or '='] }
        && word.Value.Count(char.IsLetter) == 1
        && !$"{line.Text} ".Contains($" {word.Value} ", StringComparison.Ordinal);

    private static bool Resembles(TextLine line, Match ownWord, LinePattern pattern)
    {
        if (pattern.Key.Length < MinDistinctive)
        {
            return ownWord.Length < 2;
        }

        // A quarter is a convention. Lines such as V=1 and T=1 differ in one character, and are not damage.
        var key = Tail(pattern.Key);
        var isLabelled = pattern.Values.Length == 1 && ownWord is { Index: 0, Value: [.., ':' or '='] };
        var maxEdits = Math.Max(isLabelled ? 0 : 1, (key.Length - 1) / 4);
        return Math.Min(FewestEdits(key, Tail(line.Key)), FewestEdits(key, Tail(line.Skeleton))) <= maxEdits;
    }

    private static string Tail(string text) => text[Math.Max(0, text.Length - MaxCompared)..];

    /// <summary>The least edit distance from the pattern to any part of the text (Sellers, 1980).</summary>
    private static int FewestEdits(string pattern, string text)
    {
        int[] edits = [.. Enumerable.Range(0, pattern.Length + 1)];
        var fewest = pattern.Length;
        foreach (var character in text)
        {
            var diagonal = 0;
            for (var at = 1; at <= pattern.Length; at++)
            {
                var replaced = diagonal + (pattern[at - 1] == character ? 0 : 1);
                (diagonal, edits[at]) = (edits[at], Math.Min(replaced, 1 + Math.Min(edits[at], edits[at - 1])));
            }

            fewest = Math.Min(fewest, edits[^1]);
        }

        return fewest;
    }
}
