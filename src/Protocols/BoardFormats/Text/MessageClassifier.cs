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

    /// <summary>A rule between samples, dots that show progress, or a prompt.</summary>
    [GeneratedRegex(@"^([-=.*_~+>])\1{2,}$")]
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

        if (LinePattern.Of(line) is { Values.Length: > 1 } labelled && labelled.Labels().All(row.Names.Contains))
        {
            return false;
        }

        var own = Word.Matches(line.Key).Where(word => !IsStrayLetter(word, line))
            .FirstOrDefault(word => !row.Lines.Any(each => each.Key.Contains(word.Value, StringComparison.Ordinal)));
        if (own is null || !line.IsPrintable || row.Lines.Any(each => DiffersOnlyInWords(line, each)))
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

    /// <summary>It begins with a sample's first label, or else has a sample's numbers and marks.</summary>
    private static bool DiffersOnlyInWords(TextLine line, LinePattern pattern)
    {
        var lead = pattern.Key.Split(TextLine.Slot)[0];
        return line.Key.StartsWith(lead, StringComparison.Ordinal) && (lead.Any(char.IsLetter)
            ? !char.IsLetterOrDigit(lead[^1]) || !char.IsLetter(line.Key.ElementAtOrDefault(lead.Length))
            : line.Key.ElementAtOrDefault(lead.Length) == TextLine.Slot
                && Word.Replace(line.Key, "") == Word.Replace(pattern.Key, ""));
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
        return new[] { line.Key, line.Skeleton }.Any(text => EditDistance(key, Tail(text)) <= maxEdits
            || text.StartsWith(pattern.Key, StringComparison.Ordinal)
            || text.EndsWith(pattern.Key, StringComparison.Ordinal));
    }

    private static string Tail(string text) => text[Math.Max(0, text.Length - MaxCompared)..];

    /// <summary>Levenshtein's distance, by Wagner and Fischer's algorithm.</summary>
    private static int EditDistance(string one, string other)
    {
        int[] edits = [.. Enumerable.Range(0, one.Length + 1)];
        foreach (var character in other)
        {
            var diagonal = edits[0]++;
            for (var at = 1; at <= one.Length; at++)
            {
                var replaced = diagonal + (one[at - 1] == character ? 0 : 1);
                (diagonal, edits[at]) = (edits[at], Math.Min(replaced, 1 + Math.Min(edits[at], edits[at - 1])));
            }
        }

        return edits[^1];
    }
}
