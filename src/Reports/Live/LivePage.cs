using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

/// <summary>What the panels that are drawn on the server have in common.</summary>
internal static class LivePage
{
    public static Html Remark(string text) => Html.Of($"""<p class="note">{text}</p>""");
}
