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

    public static string Script => Page.Resource("live.js");

    public static string Style => Page.Resource("page.css") + Page.Resource("live.css");

    public static string Render(string runName) =>
        Page.Resource("live.html").Replace("{run}", WebUtility.HtmlEncode(runName), StringComparison.Ordinal);

    public static Html Remark(string text) => Html.Of($"""<p class="note">{text}</p>""");
}
