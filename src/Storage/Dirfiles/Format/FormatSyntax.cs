using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using PolActors.Protocols.Boards;
using PolActors.Storage.Text;

namespace PolActors.Storage.Dirfiles.Format;

/// <summary>The tokens and numbers of a format file, as dirfile-format(5) gives them.</summary>
internal static partial class FormatSyntax
{
    public const int MaxLineLength = 1 << 20;

    /// <summary>The lines of a file whose length the caller has checked. A device or a pipe has none.</summary>
    public static IEnumerable<string> Lines(string path)
    {
        using var text = new StringReader(InputFile.Length(path) == 0 ? "" : TextFile.Decode(File.ReadAllBytes(path)));
        while (text.ReadLine() is { } line)
        {
            yield return line;
        }
    }

    /// <exception cref="FormatException">The line is too long, or has a stray quotation mark or backslash.</exception>
    public static string[] Split(string line)
    {
        if (line.Length > MaxLineLength)
        {
            throw new FormatException($"a line may have {MaxLineLength} characters at most");
        }

        var tokens = new List<string>();
        var match = Token().Match(line);
        var end = 0;
        for (; match.Success; match = match.NextMatch())
        {
            tokens.Add(Unescape(match.Groups[1].Value));
            end = match.Index + match.Length;
        }

        return line.AsSpan(end).TrimStart() is [] or ['#', ..]
            ? [.. tokens]
            : throw new FormatException("a quotation mark is unmatched, or the line ends in a backslash");
    }

    /// <summary>Writes any text as one token.</summary>
    public static string Quote(string text) => Plain().IsMatch(text)
        ? text
        : $"\"{string.Concat(text.Select(Escape))}\"";

    /// <summary>Reads a literal as strtod(3) does. Null if the token is no number.</summary>
    public static double? Number(string token)
    {
        if (double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
        {
            return value;
        }

        var sign = token.StartsWith('-') ? -1 : 1;
        if (token.TrimStart('+', '-').Equals("inf", StringComparison.OrdinalIgnoreCase))
        {
            return sign * double.PositiveInfinity;
        }

        if (Hexadecimal().Match(token) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        var digits = (parts[1].Value + parts[2].Value).Aggregate(0.0, (sum, digit) => (16 * sum) + HexDigit(digit));
        var exponent = parts[3].Success ? int.Parse(parts[3].Value, CultureInfo.InvariantCulture) : 0;
        return sign * Math.ScaleB(digits, exponent - (4 * parts[2].Length));
    }

    /// <summary>Reads a literal where a leading zero means octal, as it has since version 9.</summary>
    public static double? Integer(string token, int version) => version >= 9 && Octal().IsMatch(token)
        ? (token[0] == '-' ? -1 : 1) * Convert.ToInt64(token.TrimStart('+', '-'), 8)
        : Number(token);

    private static int HexDigit(char digit) => Convert.ToInt32(digit.ToString(), 16);

    private static string Escape(char character) => character switch
    {
        '"' or '\\' => $"\\{character}",
        '\0' => " ",
        < ' ' => $"\\x{(int)character:x2}",
        _ => character.ToString(),
    };

    // An escape may give one byte of a longer UTF-8 sequence, so the work is done on bytes, held as Latin-1.
    private static string Unescape(string token) => token.AsSpan().ContainsAny('"', '\\')
        ? Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(EscapeOrQuote().Replace(AsBytes(token), DecodeEscape)))
        : token;

    private static string AsBytes(string text) => Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(text));

    private static string DecodeEscape(Match match) => match.Value[1..] switch
    {
        "" => "",
        ['x', _, ..] and var code => $"{(char)Convert.ToByte(code[1..], 16)}",
        ['u', _, ..] and var code => Rune.TryCreate(Convert.ToInt32(code[1..], 16), out var rune)
            ? AsBytes(rune.ToString())
            : throw new FormatException($"\\{code} is no Unicode character"),
        [>= '0' and <= '7', ..] and var code => $"{(char)(byte)Convert.ToInt32(code, 8)}",
        var character => "abefnrtv".IndexOf(character[0]) is >= 0 and var at ? $"{"\a\b\e\f\n\r\t\v"[at]}" : character,
    };

    [GeneratedRegex("""\G\s*((?>[^\s"#\\]+|\\.|"(?>[^"\\]+|\\.)*")+)""")]
    private static partial Regex Token();

    [GeneratedRegex("""\\(?:[0-7]{1,3}|x[0-9a-fA-F]{1,2}|u[0-9a-fA-F]{1,7}|.)|["]""")]
    private static partial Regex EscapeOrQuote();

    [GeneratedRegex(@"\A[A-Za-z0-9_+\-.]+\z")]
    private static partial Regex Plain();

    [GeneratedRegex(@"\A[+-]?0x([0-9a-f]+)(?:\.([0-9a-f]*))?(?:p([+-]?[0-9]{1,4}))?\z", RegexOptions.IgnoreCase)]
    private static partial Regex Hexadecimal();

    [GeneratedRegex(@"\A[+-]?0[0-7]{1,20}\z")]
    private static partial Regex Octal();
}

/// <summary>What a format file calls each sample type.</summary>
internal static class RawTypes
{
    public static string NameOf(SampleType type) =>
        (type.IsFloat() ? "FLOAT" : type.Range().Min < 0 ? "INT" : "UINT") + (8 * type.StoredBytes());

    public static SampleType Parse(string name) => name switch
    {
        "UINT8" or "c" => SampleType.U8,
        "INT8" => SampleType.I8,
        "UINT16" or "u" => SampleType.U16,
        "INT16" or "s" => SampleType.I16,
        "UINT32" or "U" => SampleType.U32,
        "INT32" or "i" or "S" => SampleType.I32,
        "UINT64" => SampleType.U64,
        "INT64" => SampleType.I64,
        "FLOAT32" or "FLOAT" or "f" => SampleType.F32,
        "FLOAT64" or "DOUBLE" or "d" => SampleType.F64,
        _ => throw new FormatException($"{name} is no type of real numbers"),
    };
}
