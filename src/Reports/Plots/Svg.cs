using System.Globalization;
using System.IO.Hashing;
using System.Text;
using OxyPlot;
using OxyPlot.Axes;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Plots;

/// <summary>The style that all plots share, and their export as inline SVG.</summary>
internal static class Svg
{
    public const int Width = 564;

    public static PlotModel NewModel(OxyThickness margins, params Axis[] axes)
    {
        var model = new PlotModel
        {
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "Arial",
            DefaultFontSize = 13,
            Padding = new OxyThickness(0),
            PlotMargins = margins,
            PlotAreaBorderColor = OxyColors.Gray,
        };
        foreach (var axis in axes)
        {
            // Labels are measured in Arial, and the reader's font may be wider.
            axis.AxisTitleDistance = axis.IsVertical() ? 22 : 8;
            axis.LabelFormatter ??= TickLabel;
            model.Axes.Add(axis);
        }

        return model;
    }

    public static string TickLabel(double value) => Math.Abs(value) is > 0 and < 1e-3 or >= 1e5
        ? value.ToString("0.###e0", CultureInfo.InvariantCulture)
        : value.ToString("0.######", CultureInfo.InvariantCulture);

    /// <param name="underlay">Drawn first, under the axes.</param>
    public static Html Draw(PlotModel model, int height, string description, params Html[] underlay)
    {
        var document = SvgExporter.ExportToString(model, Width, height, isDocument: false);
        var start = document.IndexOf('>', document.IndexOf("<svg", StringComparison.Ordinal)) + 1;
        var drawing = document[start..document.LastIndexOf("</svg>", StringComparison.Ordinal)];

        // OxyPlot gives every plot's clip paths the same ids, and a page would use the first plot's for all.
        var prefix = $"clip{Crc32.HashToUInt32(Encoding.UTF8.GetBytes(drawing)):x}-";
        var content = Html.Join([.. underlay, Html.Trusted(drawing
            .Replace("id=\"clipPath", $"id=\"{prefix}", StringComparison.Ordinal)
            .Replace("url(#clipPath", $"url(#{prefix}", StringComparison.Ordinal))]);
        return Html.Of(
            $"""<svg viewBox="0 0 {Width} {height}" role="img" aria-label="{description}">{content}</svg>""");
    }

    public static Html Image(byte[] png, OxyRect area) => Html.Of($"""
        <image x="{area.Left}" y="{area.Top}" width="{area.Width}" height="{area.Height}" preserveAspectRatio="none"
        href="data:image/png;base64,{Convert.ToBase64String(png)}"/>
        """);
}
