using System.Globalization;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

internal sealed record LinkCounts(
    string Source, DateTime StartedUtc, long Lost, int Gaps, long BytesDiscarded, int Reconnects);

/// <summary>The verdict on a run, and the link's figures.</summary>
internal static class HealthPanel
{
    /// <param name="link">Null for a run that keeps no record of its link.</param>
    public static Html Of(Verdict verdict, long samples, double rateHz, int channels, LinkCounts? link) => Html.Join(
        verdict.ToHtml(),
        Page.Facts(
        [
            ("Length", Units.Duration(samples / rateHz)),
            ("Rate", FormattableString.Invariant($"{rateHz:G6} Hz")),
            ("Channels", Whole(channels)),
            .. link is null ? [] : Facts(link, samples),
        ]));

    private static (string, string)[] Facts(LinkCounts link, long samples) =>
    [
        ("Frames received", Whole(Math.Max(0, samples - link.Lost))),
        ("Gaps", Whole(link.Gaps)),
        ("Bytes discarded", Whole(link.BytesDiscarded)),
        ("Reconnects", Whole(link.Reconnects)),
        ("Began (UTC)", link.StartedUtc == default
            ? "–"
            : FormattableString.Invariant($"{link.StartedUtc:yyyy-MM-dd HH:mm}")),
        ("Source", link.Source),
    ];

    private static string Whole(long count) => count.ToString("N0", CultureInfo.InvariantCulture);
}
