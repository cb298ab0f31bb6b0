using System.Buffers;
using System.Globalization;
using System.Text;

namespace PolActors.Numerics;

/// <summary>Writes numbers as UTF-8, in the fewest digits that read back the same.</summary>
internal static class NumberText
{
    private const int MaxBytes = 32;
    private const double ExactIntegers = 1L << 53;

    public static void WriteNumber(this IBufferWriter<byte> output, double value)
    {
        if (!double.IsFinite(value))
        {
            output.Write(double.IsNaN(value) ? "nan"u8 : value > 0 ? "inf"u8 : "-inf"u8);
        }
        else if (double.IsInteger(value) && Math.Abs(value) <= ExactIntegers
            && (value != 0 || double.IsPositive(value)))
        {
            output.WriteDigits((long)value);
        }
        else
        {
            output.WriteDigits(value);
        }
    }

    public static void WriteDigits<T>(this IBufferWriter<byte> output, T value)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(output.GetSpan(MaxBytes), out var written, default, CultureInfo.InvariantCulture);
        output.Advance(written);
    }

    public static void WriteText(this IBufferWriter<byte> output, string text) => Encoding.UTF8.GetBytes(text, output);
}
