using System.Globalization;

namespace PolActors.Protocols.BoardFormats.Text;

/// <summary>A number within a line, as C's printf, Python, JSON or an Arduino prints it.</summary>
internal readonly record struct PrintedNumber(int Start, int End, double Value)
{
    private const double MaxExact = 1L << 53;

    // An Arduino prints "ovf" for a float beyond 2^32.
    private static readonly Dictionary<string, double>.AlternateLookup<ReadOnlySpan<char>> Words =
        new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase)
        {
            ["nan"] = double.NaN,
            ["ovf"] = double.NaN,
            ["null"] = double.NaN,
            ["none"] = double.NaN,
            ["inf"] = double.PositiveInfinity,
            ["infinity"] = double.PositiveInfinity,
            ["true"] = 1,
            ["false"] = 0,
        }.GetAlternateLookup<ReadOnlySpan<char>>();

    public bool IsHexadecimal { get; private init; }

    /// <summary>Null if no number begins here.</summary>
    /// <param name="decimalMark">Accepted as well as the point.</param>
    public static PrintedNumber? At(string text, int start, char decimalMark)
    {
        var at = AfterSign(text, start);
        var sign = at > start && text[start] != '+' ? -1 : 1;
        var rest = text.AsSpan(at);
        if (rest is ['0', 'x' or 'X', .. var hex] && Run(hex, char.IsAsciiHexDigit) is > 0 and <= 16 and var digits)
        {
            var bits = ulong.Parse(hex[..digits], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
            return new(start, at + 2 + digits, sign * (double)bits) { IsHexadecimal = true };
        }

        var follows = at > 0 ? text[at - 1] : ' ';
        if (rest is [>= '0' and <= '9', ..]
            || (rest is ['.', >= '0' and <= '9', ..] && follows != '.' && !char.IsLetter(follows)))
        {
            var printed = rest[..DecimalLength(rest, decimalMark)];
            printed = printed.Contains(',') ? printed.ToString().Replace(',', '.') : printed;
            return new(start, at + printed.Length, sign * Parse(printed));
        }

        var letters = IsWordCharacter(follows) ? 0 : Run(rest, IsWordCharacter);

        // A unit may follow, as in T=nanC.
        letters = letters > 3 && rest is ['n', 'a', 'n', >= 'A' and <= 'Z', ..] or ['o', 'v', 'f', ..] ? 3 : letters;
        return letters > 0 && Words.TryGetValue(rest[..letters], out var value)
            && rest[letters..] is not [':' or '=', ..]
            ? new(start, at + letters, double.IsNaN(value) ? value : sign * value)
            : null;
    }

    /// <summary>The number as an integer, since a double would round 64 bits. Null if it is none.</summary>
    public ulong? Whole(string text) => double.IsInteger(Value) && Math.Abs(Value) < MaxExact ? (ulong)(long)Value
        : Int128.TryParse(text.AsSpan(Start..End), NumberStyles.Float, CultureInfo.InvariantCulture, out var whole)
            ? (ulong)whole
            : null;

    private static double Parse(ReadOnlySpan<char> digits) =>
        long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var whole)
            ? whole
            : double.Parse(digits, NumberStyles.Float, CultureInfo.InvariantCulture);

    private static bool IsWordCharacter(char character) => char.IsLetterOrDigit(character) || character == '_';

    // The dash in 2026-01-05 or in "Temp - 5" is no sign. A balance prints "-   5.2 g", and that is one.
    private static int AfterSign(string text, int start)
    {
        if (text[start] is not ('+' or '-' or '\u2212') || (start > 0 && text[start - 1] is (>= '0' and <= '9') or '-'))
        {
            return start;
        }

        var opensField = text.AsSpan(0, start).TrimEnd(' ') is [] or [.., ',' or ';' or ':' or '=' or '\t'];
        var blanks = Run(text.AsSpan(start + 1), character => character == ' ');
        return start + 1 + (opensField || (blanks > 1 && text.AsSpan(0, start).EndsWith("  ")) ? blanks : 0);
    }

    private static int DecimalLength(ReadOnlySpan<char> text, char decimalMark)
    {
        var length = Digits(text);
        if (text[length..] is ['.', ..] || (text[length..] is [var mark, >= '0' and <= '9', ..] && mark == decimalMark))
        {
            length += 1 + Digits(text[(length + 1)..]);
        }

        var marks = text[length..] switch
        {
            ['e' or 'E', >= '0' and <= '9', ..] => 1,
            ['e' or 'E', '+' or '-', >= '0' and <= '9', ..] => 2,
            _ => 0,
        };
        return marks == 0 ? length : length + marks + Digits(text[(length + marks)..]);
    }

    private static int Digits(ReadOnlySpan<char> text) =>
        text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length;

    private static int Run(ReadOnlySpan<char> text, Func<char, bool> belongs)
    {
        var length = 0;
        while (length < text.Length && belongs(text[length]))
        {
            length++;
        }

        return length;
    }
}
