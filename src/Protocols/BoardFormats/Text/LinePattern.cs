using System.Text.RegularExpressions;

namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>One kind of line that a board prints: its fixed text, and which of its numbers are values.</summary>
internal sealed partial class LinePattern
{
    private readonly TextLine _example;
    private readonly int[] _fixed;

    /// <param name="isFixed">Whether the example's nth number is part of a name.</param>
    public LinePattern(TextLine example, Func<int, bool> isFixed)
    {
        var numbers = Enumerable.Range(0, example.Numbers.Count).ToLookup(isFixed);
        (_example, _fixed, Values, Key) = (example, [.. numbers[true]], [.. numbers[false]], example.Outline(isFixed));
    }

    /// <summary>The indices of the numbers that are values.</summary>
    public int[] Values { get; }

    public string Key { get; }

    public string Example => _example.Printed;

    /// <summary>Numbers alone, or each after a label and nothing else.</summary>
    public bool IsSimple => SimpleKey.IsMatch(Key) && !_example.Numbers.Any(number => number.IsHexadecimal)
        && !_example.Text.Any(character => character == '\uFFFD' || (char.IsControl(character) && character != '\t'));

    /// <summary>As in <c>1,50 V</c>, where every comma is between digits and something else parts the values.</summary>
    public bool MayHaveDecimalCommas => DecimalCommas.IsMatch(_example.Text) && Key.Contains(',');

    [GeneratedRegex(@"^[^,.]*(\d,\d+(\t| *\p{L})[^,.]*)+(\d,\d+)?$", RegexOptions.NonBacktracking)]
    private static partial Regex DecimalCommas { get; }

    [GeneratedRegex(@"^(\x01([,; ]\x01)*[,;]?|([^:=,;\x01]+[:=]\x01[,;]?)+)$", RegexOptions.NonBacktracking)]
    private static partial Regex SimpleKey { get; }

    [GeneratedRegex(@"^\s*\[[^\]]*\]|^[\0-\x03\s""'>$<(\[)\]}-]+|[\s""'(\[<>-]+$")]
    private static partial Regex Decoration { get; }

    /// <summary>Takes every number that looks like part of a name for one.</summary>
    public static LinePattern Of(TextLine line) => new(line, number => line.RoleOf(number) != NumberRole.Value);

    public bool Matches(TextLine line)
    {
        var isMatch = line.Skeleton == _example.Skeleton && line.PassesChecksum != false;
        for (var at = 0; isMatch && at < _fixed.Length; at++)
        {
            isMatch = line.TextOf(_fixed[at]).SequenceEqual(_example.TextOf(_fixed[at]));
        }

        return isMatch;
    }

    /// <summary>The words before each value, less the unit of the one before. Empty where there are none.</summary>
    public IEnumerable<string> Labels()
    {
        var (text, numbers) = (_example.Text, _example.Numbers);
        var hasUnits = text[numbers[Values[^1]].End..].Any(character => char.IsLetter(character) || character == '%');
        return Values.Select((number, at) =>
            Label(text[(at == 0 ? 0 : numbers[Values[at - 1]].End)..numbers[number].Start], at > 0, hasUnits));
    }

    private static string Label(string before, bool followsValue, bool hasUnits)
    {
        var phrases = before.Split([',', ';', '|', '\t', '{', ':', '=']);
        var last = Array.FindLastIndex(phrases, phrase => phrase.Any(char.IsLetter));
        var label = last < 0 ? "" : phrases[last];
        hasUnits |= label.Trim().Contains("  ");
        if (last == 0 && followsValue && (hasUnits || label[0] != ' ')
            && label.Trim().Split(' ', 2, StringSplitOptions.RemoveEmptyEntries) is [_, var rest]
            && rest.Any(char.IsLetter))
        {
            label = rest;
        }

        return Decoration.Replace(label, "").Trim();
    }
}
