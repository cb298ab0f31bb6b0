using System.Globalization;

namespace PolActors.Reports.Pages;

internal static class Figures
{
    /// <summary>Three significant digits, or all the whole ones, for a reader. A dash stands for no value.</summary>
    public static string Rounded(double value) => double.IsFinite(value)
        ? value.ToString(Math.Abs(value) is >= 100 and < 1e9 ? "N0" : "G3", CultureInfo.InvariantCulture)
        : "–";
}
