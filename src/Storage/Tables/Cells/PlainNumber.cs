using System.Globalization;
using System.Runtime.CompilerServices;

namespace PolActors.Storage.Tables.Cells;

/// <summary>Reads a sign, ASCII digits with one decimal mark, and an exponent, to the nearest double.</summary>
internal static class PlainNumber
{
    private const int MaxLength = 400;
    private const int MaxExactDigits = 15;

    private static ReadOnlySpan<double> ExactPowersOfTen =>
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
        1e20, 1e21, 1e22,
    ];

    private static readonly NumberFormatInfo WithComma = new() { NumberDecimalSeparator = "," };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        var at = text is ['-' or '+', ..] ? 1 : 0;
        var (whole, exponent) = (0L, 0L);
        var digits = TakeDigits(text, ref at, ref whole);
        var decimals = 0;
        if (at < text.Length && text[at] == mark)
        {
            at++;
            decimals = TakeDigits(text, ref at, ref whole);
        }

        // "1." is a number, but in "1," the comma is a separator.
        if (digits + decimals == 0 || text.Length > MaxLength || (mark == ',' && text[at - 1] == mark))
        {
            return false;
        }

        if (at < text.Length)
        {
            var isNegative = text[at..] is [_, '-', ..];
            var isExponent = text[at] is 'e' or 'E';
            at += text[at..] is [_, '-' or '+', ..] ? 2 : 1;
            if (!isExponent || TakeDigits(text, ref at, ref exponent) is 0 or > 4 || at < text.Length)
            {
                return false;
            }

            exponent = isNegative ? -exponent : exponent;
        }

        exponent -= decimals;
        if (digits + decimals > MaxExactDigits || Math.Abs(exponent) >= ExactPowersOfTen.Length)
        {
            return double.TryParse(
                text, NumberStyles.Float, mark == ',' ? WithComma : NumberFormatInfo.InvariantInfo, out value);
        }

        // Both operands are exact, so the one rounding is the right one (Clinger 1990).
        value = exponent < 0 ? whole / ExactPowersOfTen[(int)-exponent] : whole * ExactPowersOfTen[(int)exponent];
        value = text[0] == '-' ? -value : value;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeDigits(ReadOnlySpan<char> text, ref int at, ref long number)
    {
        var first = at;
        for (; at < text.Length && char.IsAsciiDigit(text[at]); at++)
        {
            number = (10 * number) + (text[at] - '0');
        }

        return at - first;
    }
}
