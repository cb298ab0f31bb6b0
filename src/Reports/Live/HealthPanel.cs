using System.Globalization;
using PolActors.Readout.Live;
using PolActors.Reports.Pages;

namespace PolActors.Reports.Live;

internal enum RunState
{
    Growing,

    /// <summary>The recorder is running, but no frames arrive.</summary>
    Silent,

    /// <summary>Another process's run has stopped growing, for an unknown reason.</summary>
    Stopped,

    AtRest,
}

internal sealed record LinkCounts(
    string Source, DateTime StartedUtc, long Lost, int Gaps, long BytesDiscarded, int Reconnects, int Resets);

/// <summary>The verdict on a run, and the link's figures.</summary>
internal static class HealthPanel
{
    private const double MaxLostFraction = 0.01; // A convention: above it, the verdict is red.
    private const int MaxNamed = 6;

    public static Html Waiting() => new Verdict(
        VerdictLevel.Caution, "Waiting for the first frame", "The terminal says what has arrived so far.", []).ToHtml();

    public static Html Unreadable(string reason) =>
        new Verdict(VerdictLevel.Bad, "The run cannot be read", reason, []).ToHtml();

    /// <param name="link">Null for a run that keeps no record of its link.</param>
    /// <param name="quiet">Since the run last grew.</param>
    /// <param name="linkProblem">Why the record of the link cannot be read, if there is one.</param>
    public static Html Of(
        TimeWindow run,
        LinkCounts? link,
        RunState state,
        TimeSpan quiet,
        IReadOnlyList<ChannelHealth> latest,
        string? linkProblem = null)
    {
        var faulty = latest.Where(channel => channel.State == ChannelState.Dead).ToArray();
        var hasWarning = faulty.Length > 0 || link?.Lost > 0 || link?.Resets > 0 || linkProblem is not null;
        var level = state == RunState.Silent || link?.Lost > MaxLostFraction * run.Length ? VerdictLevel.Bad
            : state == RunState.Stopped || hasWarning ? VerdictLevel.Caution
            : VerdictLevel.Good;
        var ago = Units.Duration(quiet.TotalSeconds);
        var (opening, detail) = state switch
        {
            RunState.Growing => ("Recording", ""),
            RunState.Silent => ($"No frames for {ago}", "Check the board and its cable. The recorder keeps trying."),
            RunState.Stopped => ($"No growth for {ago}", "The recording has ended, or its board is silent."),
            _ => ("Not growing", ""),
        };
        string?[] findings =
        [
            linkProblem is not null ? "losses unknown"
                : link is null ? "no record of the link"
                : link.Lost == 0 ? "no frames lost"
                : $"{Units.Count(link.Lost, "frame")} lost ({NumberFormat.Rounded(100.0 * link.Lost / run.Length)}%)",
            link?.Resets > 0 ? Units.Count(link.Resets, "board reset") : null,
            faulty.Length > 0 ? $"{Units.Count(faulty.Length, "channel")} dead" : null,
        ];
        var named = string.Join(", ", faulty.Take(MaxNamed).Select(each => $"{each.Name} is {each.Reason}"));
        var dead = faulty.Length == 0 ? null : named + (faulty.Length > MaxNamed ? ", and more." : ".");
        var verdict = new Verdict(
            level,
            $"{opening}: {string.Join(", ", findings.OfType<string>())}",
            detail,
            [.. new[] { linkProblem, dead }.OfType<string>()]);
        return Html.Join(verdict.ToHtml(), Page.Facts(
        [
            ("Length", Units.Duration(run.Length / run.RateHz)),
            ("Rate", FormattableString.Invariant($"{run.RateHz:G6} Hz")),
            ("Channels", Whole(latest.Count)),
            .. link is null ? [] : Facts(link, run.Length),
        ]));
    }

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
