using System.Globalization;
using csFastFloat;

namespace PolActors.Storage.Tables.Cells;

/// <summary>
/// Reads a sign, ASCII digits with one decimal mark, and an exponent, to the nearest double. With double.TryParse in
/// place of csFastFloat, a CSV of four million rows takes 1.5 times the processor time to open.
/// </summary>
internal static class PlainNumber
{
    private const int MaxLength = 400;
    private const int MaxExponentDigits = 4;

    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value)
    {
        // The library also takes leading spaces, NaN and infinity. "1." is a number, but the comma of "1," separates.
        value = 0;
        return text is [> ' ', ..] and [.., (>= '0' and <= '9') or '.'] and { Length: <= MaxLength }
            && FastDoubleParser.TryParseDouble(text, out var used, out value, NumberStyles.Float, mark)
            && used == text.Length
            && (text.IndexOfAny('e', 'E') is var e && e < 0
                || (text[e - 1] != ',' && text[(e + 1)..].TrimStart("+-").Length <= MaxExponentDigits));
    }
}
