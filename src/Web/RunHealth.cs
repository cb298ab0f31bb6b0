using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Storage.Runs;

namespace PolActors.Web;

/// <summary>Gathers what the verdict on a run rests on, from the run's files alone.</summary>
internal sealed class RunHealth(string path, GrowingRun run, Signal[] signals)
{
    private readonly long _samplesAtFirst = run.SampleCount;
    private (long End, ChannelSnapshot[] Glances) _latest = (-1, []);

    public ChannelSnapshot[] Glances(long end)
    {
        if (_latest.End != end)
        {
            var first = Math.Max(0, end - ChannelSnapshot.Samples);
            var lost = ReadLink().Content?.Gaps.Sum(gap =>
                Math.Max(0, Math.Min(end, gap.FirstSample + gap.Length) - Math.Max(first, gap.FirstSample)));
            _latest = (end, Array.ConvertAll(signals, signal => ChannelSnapshot.Of(signal, end, lost ?? 0)));
        }

        return _latest.Glances;
    }

    /// <param name="isRecording">Null if the recorder is in another process.</param>
    public Html Draw(TimeWindow whole, bool? isRecording)
    {
        var quiet = DateTime.UtcNow - run.WrittenUtc ?? TimeSpan.MaxValue;
        var isFresh = quiet.TotalSeconds < Math.Max(4, 3 / whole.RateHz);
        var state = (isRecording, isFresh, HasGrown: whole.End > _samplesAtFirst) switch
        {
            (true, true, _) or (null, true, true) => RunState.Growing,
            (true, false, _) => RunState.Silent,
            (null, false, true) => RunState.Stopped,
            _ => RunState.AtRest,
        };
        var (link, problem) = ReadLink();
        var counts = link is not null
            ? new LinkCounts(
                link.Source,
                link.StartedUtc,
                link.FramesLost,
                link.Gaps.Count,
                link.BytesDiscarded,
                link.Reconnects,
                link.Resets.Count)
            : null;
        return HealthPanel.Of(whole, counts, state, quiet, Glances(whole.End), problem);
    }

    private SidecarFile<LinkRecord> ReadLink() => SidecarFile.Read(() => LinkRecord.Read(path));
}
