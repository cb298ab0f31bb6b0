using System.Globalization;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

internal static class Units
{
    private static readonly string[] Prefixes = ["p", "n", "µ", "m", "", "k"];

    /// <summary>The multiple of a unit that suits values of this size. An unknown unit has no multiples.</summary>
    public static (double Size, string Name) For(double size, string unit)
    {
        var thousands = unit != "" && size > 0 ? (int)Math.Clamp(Math.Floor(Math.Log10(size) / 3), -4, 1) : 0;
        return (Math.Pow(1000, thousands), Prefixes[thousands + 4] + unit);
    }

    public static string Quantity(double value, string unit)
    {
        var (size, name) = For(Math.Abs(value), unit);
        return $"{NumberFormat.Rounded(value / size)} {name}".TrimEnd();
    }

    public static (double Size, string Name) ForTime(double seconds) =>
        seconds switch { > 3 * 3600 => (3600, "h"), > 900 => (60, "min"), _ => (1, "s") };

    public static string Duration(double seconds) =>
        $"{NumberFormat.Rounded(seconds / ForTime(seconds).Size)} {ForTime(seconds).Name}";

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
