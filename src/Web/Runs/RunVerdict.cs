using PolActors.Readout;
using PolActors.Readout.Live;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;

namespace PolActors.Web.Runs;

/// <summary>The one verdict on a run, from its link, its channels' states and its alarms.</summary>
internal static class RunVerdict
{
    private const double MaxLostFraction = 0.01; // A convention: above it, the verdict is red.
    private const int MaxNamed = 3;

    public static Verdict Of(RunSnapshot run) => run switch
    {
        { Bench.Verdict: { } bench } => bench,
        { State: RunState.Waiting } => new(
            VerdictLevel.Caution, "Waiting for the first frame", "The terminal says what has arrived so far.", []),
        { State: RunState.Unreadable } => new(VerdictLevel.Bad, "The run cannot be read", run.Problem ?? "", []),
        _ => OfOpen(run),
    };

    private static Verdict OfOpen(RunSnapshot run)
    {
        var quiet = Units.Duration(Math.Round(run.Quiet?.TotalSeconds ?? 0));
        var (level, opening, detail) = run.State switch
        {
            RunState.Growing => (VerdictLevel.Good, "Recording", ""),
            RunState.Silent => (
                VerdictLevel.Bad,
                $"No frames for {quiet}",
                "Check the board and its cable. The recorder keeps trying."),
            RunState.Stopped =>
                (VerdictLevel.Caution, $"No growth for {quiet}", "The recording has ended, or its board is silent."),
            _ => (VerdictLevel.Good, "Not growing", ""),
        };
        Finding[] findings = [.. Alarms(run), .. OfWatch(run), .. OfLink(run), .. OfChannels(run.Status.Channels)];
        string[] alarmed = [.. run.Status.Alarms.Select(alarm => alarm.Alarm.Subject).Distinct()];
        return new(
            findings.Select(finding => finding.Level).Append(level).Max(),
            (alarmed is [] ? "" : $"Alarm on {Phrases.FirstFew(alarmed, MaxNamed)} · ")
                + $"{opening}: {string.Join(", ", findings.Select(each => each.Phrase).OfType<string>().Distinct())}",
            detail,
            [.. findings.Select(finding => finding.Sentence).OfType<string>()]);
    }

    private static IEnumerable<Finding> Alarms(RunSnapshot run) => run.Status.Alarms.Select(alarm => new Finding(
        VerdictLevel.Bad,
        null,
        $"Raised {Units.Duration(Math.Round(Math.Max(0, run.Seconds - alarm.Seconds)))} ago: {alarm.Text}."));

    /// <summary>What keeps the rest of the verdict from being whole or current.</summary>
    private static IEnumerable<Finding> OfWatch(RunSnapshot run)
    {
        foreach (var problem in run.Status.Problems.Prepend(run.Problem).OfType<string>())
        {
            yield return new(VerdictLevel.Caution, "not fully watched", problem);
        }

        if (run.IsCatchingUp)
        {
            yield return new(VerdictLevel.Caution, "channels catching up", "The channels' figures are of the first "
                + $"{Units.Duration(run.AnalysedSeconds)} of {Units.Duration(run.Seconds)}.");
        }
    }

    private static IEnumerable<Finding> OfLink(RunSnapshot run)
    {
        var lostFraction = (double)(run.Link?.FramesLost ?? 0) / Math.Max(1, run.SampleCount);
        yield return run switch
        {
            { LinkProblem: { } problem } => new(VerdictLevel.Caution, "losses unknown", problem),
            { Link: null } => new(VerdictLevel.Good, "no record of the link"),
            { Link.FramesLost: 0, State: RunState.Silent } => new(VerdictLevel.Good, "none lost before that"),
            { Link.FramesLost: 0 } => new(VerdictLevel.Good, "no frames lost"),
            _ => new(
                lostFraction > MaxLostFraction ? VerdictLevel.Bad : VerdictLevel.Caution,
                $"{Units.Count(run.Link.FramesLost, "frame")} lost ({NumberFormat.Rounded(100 * lostFraction)}%)"),
        };
        if (run.Link is { FramesLost: 0, Reconnects: > 0 and var reconnects })
        {
            yield return new(
                VerdictLevel.Caution,
                Units.Count(reconnects, "reconnect"),
                "The link was down, but no frame is known to be missing. Later clock times may be early by as much.");
        }

        foreach (var warning in run.Link?.Warnings ?? [])
        {
            yield return new(VerdictLevel.Caution, "the recorder warned", warning);
        }

        if (run.Link?.Resets.Count is > 0 and var resets)
        {
            yield return new(VerdictLevel.Caution, Units.Count(resets, "board reset"));
        }
    }

    private static IEnumerable<Finding> OfChannels(IReadOnlyList<ChannelHealth> channels) =>
        from channel in channels
        where channel.State is not (ChannelState.Good or ChannelState.Waiting)
        group $"{channel.Name} is {channel.Reason}" by channel.State into faulty
        orderby faulty.Key
        select new Finding(
            VerdictLevel.Caution,
            $"{Units.Count(faulty.Count(), "channel")} {faulty.Key.ToString().ToLowerInvariant()}",
            $"{Phrases.FirstFew([.. faulty], MaxNamed)}.");

    /// <param name="Phrase">For the headline.</param>
    /// <param name="Sentence">For the list beneath it.</param>
    private sealed record Finding(VerdictLevel Level, string? Phrase, string? Sentence = null);
}
