using PolActors.Actors.Live;
using PolActors.Reports.Live;
using PolActors.Storage.Runs;

namespace PolActors.Web.Runs;

/// <summary>A run's notes, with the alarms that are not among them because another process recorded it.</summary>
internal static class RunMarks
{
    /// <returns>The marks in order of time, and why the notes cannot be read, if so.</returns>
    public static (TimeMark[] Marks, string? Problem) Read(GrowingRun run, LiveStatus status)
    {
        var (notes, problem) = SidecarFile.Read(() => RunNotes.Read(run.Path));
        var noted = (notes ?? []).Select(note => note.Text).ToHashSet();
        var marks = (notes ?? []).Select(note => new TimeMark(note.Sample / run.Instrument.SampleRateHz, note.Text))
            .Concat(status.AlarmEvents.Where(change => !noted.Contains(change.Sentence))
                .Select(change => new TimeMark(change.Seconds, change.Sentence)));
        return ([.. marks.OrderBy(mark => mark.Seconds)], problem);
    }

    public static string Version(GrowingRun run, LiveStatus status) =>
        new FileInfo(Path.Combine(run.Path, RunNotes.NameInRun)) is { Exists: true } file
            ? FormattableString.Invariant($"{status.AlarmEvents.Count}-{file.Length}-{file.LastWriteTimeUtc.Ticks}")
            : FormattableString.Invariant($"{status.AlarmEvents.Count}");
}
