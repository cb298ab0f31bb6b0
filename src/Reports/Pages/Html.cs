using System.Globalization;
using System.Net;

namespace PolActors.Reports.Pages;

/// <summary>Markup that is safe to put in a page. Text becomes this only by being escaped.</summary>
internal sealed record Html
{
    private Html(string markup) => Markup = markup;

    public string Markup { get; }

    /// <summary>
    /// Escapes each string in a hole. Other <see cref="Html"/> goes in as it is, and numbers in no locale.
    /// </summary>
    public static Html Of(FormattableString template) =>
        new(string.Format(CultureInfo.InvariantCulture, template.Format, [.. template.GetArguments().Select(Escape)]));

    public static Html Join(params IEnumerable<Html> parts) => new(string.Concat(parts.Select(part => part.Markup)));

    /// <summary>For markup that is our own, or that an XML writer has escaped.</summary>
    public static Html Trusted(string markup) => new(markup);

    private static object? Escape(object? hole) => hole switch
    {
        Html html => html.Markup,
        ValueType and IFormattable and not char => hole,
        _ => WebUtility.HtmlEncode(Convert.ToString(hole, CultureInfo.InvariantCulture)),
    };
}
