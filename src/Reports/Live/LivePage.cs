using System.Net;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>The files of the live page. Its script only asks for panels, which are drawn here as reports are.</summary>
internal static class LivePage
{
    /// <summary>OxyPlot styles its shapes by attribute, and pictures are inline. Only our own file may run.</summary>
    public const string ContentSecurityPolicy = "default-src 'none'; script-src 'self'; connect-src 'self'; "
        + "style-src 'self'; style-src-attr 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; "
        + "frame-ancestors 'none'";

    public static string Script => Resource("live.js");

    public static string Style => Resource("page.css") + Resource("live.css");

    public static string Render(string runName) =>
        Resource("live.html").Replace("{run}", WebUtility.HtmlEncode(runName), StringComparison.Ordinal);

    public static Html Remark(string text) => Html.Of($"""<p class="note">{text}</p>""");

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(LivePage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
