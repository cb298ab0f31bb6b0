using PolActors.Actors.Live;
using PolActors.Readout.Live;
using PolActors.Reports.Live;
using PolActors.Storage.Runs;

namespace PolActors.Web.Runs;

/// <summary>A run's notes, with the alarms that are not among them, such as one that was added later.</summary>
internal static class RunMarks
{
    /// <returns>The marks in order of time, and why the notes cannot be read, if so.</returns>
    public static (TimeMark[] Marks, string? Problem) Read(GrowingRun run, LiveStatus status)
    {
        var (notes, problem) = SidecarFile.Read(() => RunNotes.Read(run.Path));
        var marks = (notes ?? []).Select(note => new TimeMark(note.Sample / run.Instrument.SampleRateHz, note.Text))
            .Concat(status.AlarmEvents.Where(change => !(notes ?? []).Any(note => IsNoteOf(change, note, run)))
                .Select(change => new TimeMark(change.Seconds, change.Sentence)));
        return ([.. marks.OrderBy(mark => mark.Seconds)], problem);
    }

    public static string Version(GrowingRun run, LiveStatus status) =>
        new FileInfo(Path.Combine(run.Path, RunNotes.NameInRun)) is { Exists: true } file
            ? FormattableString.Invariant($"{status.AlarmEvents.Count}-{file.Length}-{file.LastWriteTimeUtc.Ticks}")
            : FormattableString.Invariant($"{status.AlarmEvents.Count}");

    /// <summary>A channel's alarm moves between two passes through a run, by up to the time between fits.</summary>
    private static bool IsNoteOf(AlarmEvent change, RunNote note, GrowingRun run)
    {
        var slackS = change.Alarm.Quantity is null ? 1 : RunMonitor.LongestRefitS(run.Channels[0].RateHz);
        return Math.Abs(note.Sample / run.Instrument.SampleRateHz - change.Seconds) <= slackS
            && change.IsToldBy(note.Text);
    }
}
