using System.Net;
using System.Reflection;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace PolActors.Web;

/// <summary>The page's own files and plotly.js, which are all embedded in this assembly.</summary>
internal static class PageFiles
{
    /// <summary>
    /// Only our own files may run. Plotly makes an empty style element, which has this hash, and styles shapes by
    /// attribute, as OxyPlot does. It makes a PNG from a blob.
    /// </summary>
    public const string ContentSecurityPolicy = "default-src 'none'; script-src 'self'; connect-src 'self'; "
        + "style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='; style-src-attr 'unsafe-inline'; "
        + "img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private const string Home = "live.html";

    private static readonly Assembly Assembly = typeof(PageFiles).Assembly;
    private static readonly EntityTagHeaderValue Build = new($"\"{Assembly.ManifestModule.ModuleVersionId:N}\"");

    /// <summary>The scripts and the style sheets.</summary>
    public static IEnumerable<string> Names => Assembly.GetManifestResourceNames().Except([Home]);

    public static IResult Get(string name) => Results.Stream(
        Assembly.GetManifestResourceStream(name)!,
        $"text/{(Path.GetExtension(name) == ".css" ? "css" : "javascript")}; charset=utf-8",
        entityTag: Build);

    public static string Render(string runName)
    {
        using var reader = new StreamReader(Assembly.GetManifestResourceStream(Home)!);
        return reader.ReadToEnd().Replace("{run}", WebUtility.HtmlEncode(runName), StringComparison.Ordinal);
    }
}
