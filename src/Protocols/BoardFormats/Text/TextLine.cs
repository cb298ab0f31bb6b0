using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>What a number's surroundings suggest that it is.</summary>
internal enum NumberRole
{
    Value,

    /// <summary>It is among words, and could be either, as in <c>X12</c>, <c>CO2</c> or <c>4K stage: 4.2</c>.</summary>
    Doubtful,

    /// <summary>It ends or fills a label, as in <c>A0 512</c>, <c>Sensor 1: 512</c> or <c>4K=4.2</c>.</summary>
    Label,
}

/// <summary>A printed line, taken apart into its numbers and the fixed text around them.</summary>
internal sealed partial class TextLine
{
    /// <summary>Stands for a number in a skeleton. No printable line contains it.</summary>
    public const char Slot = '\u0001';

    /// <summary>How far the mark that ends a label is looked for. A convention.</summary>
    private const int MaxLabelLength = 64;

    private static readonly SearchValues<char> FieldMarks = SearchValues.Create(":=,;|\t");

    private string? _key;

    public TextLine(ReadOnlySpan<byte> bytes, LinkFormat format)
    {
        Printed = Encoding.UTF8.GetString(bytes).TrimStart('\uFEFF');
        Printed = bytes.Contains((byte)0x1B) ? TerminalCode.Replace(Printed, "") : Printed;
        Text = Printed.Trim(' ', '\t');
        if (Text.Contains('*') && Starred.Match(Text) is { Success: true, Groups: [_, var body, var digits] })
        {
            // Unless the link says so, "21.5 *C" has no checksum.
            var stated = format.LineChecksum ?? Checksum.Xor8;
            var isChecksum = format.LineChecksum is not null || body.Index > 0
                || (digits.Length == 2 && !body.ValueSpan.EndsWith(' '));
            if (isChecksum && (stated.Bytes == 0 || digits.Length <= 2 * stated.Bytes))
            {
                PassesChecksum = stated.Bytes == 0 ? null : Passes(bytes, body.Value, digits.Value, stated);
                Text = Text[..digits.Index];
            }
        }

        Numbers = FindNumbers(Text, format.DecimalMark);
        Skeleton = Outline(isFixed: _ => false);
    }

    /// <summary>The whole line, less its colour codes.</summary>
    public string Printed { get; }

    /// <summary>As <see cref="Printed"/>, trimmed, and less the digits of a checksum.</summary>
    public string Text { get; }

    /// <summary>Null if the line has none.</summary>
    public bool? PassesChecksum { get; }

    public List<PrintedNumber> Numbers { get; }

    /// <summary>The text with a <see cref="Slot"/> for each number, and with no padding.</summary>
    public string Skeleton { get; }

    /// <summary>As <see cref="Skeleton"/>, but with the numbers that look like parts of names left in.</summary>
    public string Key => _key ??= Outline(number => RoleOf(number) != NumberRole.Value);

    /// <summary>Some meters put STX before a line, and ETX or NUL after it.</summary>
    public bool IsPrintable =>
        !Text.Trim('\0', '\u0002', '\u0003').Any(character => char.IsControl(character) && character != '\t');

    public bool IsComment => Text.StartsWith('#');

    /// <summary>ECMA-48's control sequences, which include the colours.</summary>
    [GeneratedRegex(@"\e\[[0-?]*[ -/]*[@-~]")]
    private static partial Regex TerminalCode { get; }

    /// <summary>As in NMEA 0183. An Arduino prints hexadecimal with no leading zero.</summary>
    [GeneratedRegex(@"^[$!]?(.*)\*([0-9A-Fa-f]{1,8})$")]
    private static partial Regex Starred { get; }

    [GeneratedRegex(@"[0-9],[0-9]+,[0-9]")]
    private static partial Regex CommaList { get; }

    public ReadOnlySpan<char> TextOf(int number) => Text.AsSpan(Numbers[number].Start..Numbers[number].End);

    public NumberRole RoleOf(int index)
    {
        var (number, nextStart) = (Numbers[index], index + 1 < Numbers.Count ? Numbers[index + 1].Start : 0);
        var before = Text.AsSpan(0, number.Start);
        var after = Text.AsSpan(number.End, Math.Min(MaxLabelLength, Text.Length - number.End));
        if (before.TrimEnd(" \t\"") is [.., ':' or '='] || number.IsHexadecimal)
        {
            return NumberRole.Value;
        }

        var followsLetter = before is [.., var last] && (char.IsLetter(last) || last is '_' or '^');
        var mark = after.IndexOfAny(FieldMarks);
        var isInLabel = mark >= 0 && after[mark] is ':' or '=';
        var endsLabel = isInLabel && after[..mark].TrimEnd(" ])\"'").IsEmpty
            && after[(mark + 1)..] is not [_, _, ':', ..]
            && before.TrimEnd(" [(#") is [.., var letter] && char.IsLetter(letter);
        var namesNext = followsLetter && nextStart > number.End
            && Text.AsSpan(number.End..nextStart).Trim(" \t,").IsEmpty;
        var isJoined = followsLetter || (isInLabel && char.IsLetter(after[0]));
        var isInPhrase = isInLabel && before is [.., var word, ' '] && char.IsLetter(word)
            && !TextOf(index).ContainsAnyExceptInRange('0', '9') && after[0] is ' ' or ')';
        var fillsLabel = isInLabel && isJoined && !after[..mark].TrimEnd().Contains(' ');
        return endsLabel || namesNext || fillsLabel ? NumberRole.Label
            : isJoined || isInPhrase ? NumberRole.Doubtful
            : NumberRole.Value;
    }

    /// <summary>The text with a <see cref="Slot"/> for each number that is not fixed.</summary>
    public string Outline(Func<int, bool> isFixed)
    {
        var (outline, at) = (new StringBuilder(), 0);
        for (var number = 0; number <= Numbers.Count; number++)
        {
            var between = Text.AsSpan(at..(number < Numbers.Count ? Numbers[number].Start : Text.Length));
            var lengthBefore = outline.Length;
            foreach (var character in between)
            {
                if (character is not (' ' or '\t'))
                {
                    outline.Append(character == Slot ? '\0' : character);
                }
            }

            // Blanks count only where nothing else parts two slots.
            if (outline.Length == lengthBefore && !between.IsEmpty && outline is [.., Slot])
            {
                outline.Append(' ');
            }

            if (number < Numbers.Count)
            {
                outline.Append(isFixed(number) ? TextOf(number) : [Slot]);
                at = Numbers[number].End;
            }
        }

        return outline.ToString();
    }

    private static bool Passes(ReadOnlySpan<byte> line, string body, string digits, Checksum checksum)
    {
        var bytes = body.Contains('\uFFFD') ? line[..line.LastIndexOf((byte)'*')].TrimStart("$!"u8)
            : Encoding.UTF8.GetBytes(body);
        return checksum.Compute(bytes) == uint.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
    }

    private static List<PrintedNumber> FindNumbers(string text, char? statedMark)
    {
        // Between semicolons, a comma is a decimal mark.
        var decimalMark = statedMark
            ?? (text.AsSpan().TrimEnd(';').Contains(';') && !CommaList.IsMatch(text) ? ',' : '.');
        var numbers = new List<PrintedNumber>();
        for (var at = 0; at < text.Length; at++)
        {
            if (PrintedNumber.At(text, at, decimalMark) is { } number)
            {
                numbers.Add(number);
                at = number.End - 1;
            }
        }

        return numbers;
    }
}
