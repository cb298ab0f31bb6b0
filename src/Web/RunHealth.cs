using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Storage.Runs;

namespace PolActors.Web;

/// <summary>Draws the health panel, from the run's files alone.</summary>
internal sealed class RunHealth(string path, GrowingRun run, Signal[] signals)
{
    // A run is stale after the longer of these, by the convention in docs/live-page.md.
    private const double StaleAfterS = 4, StaleAfterSamples = 3;

    private readonly long _initialSampleCount = run.SampleCount;
    private (long End, ChannelSnapshot[] Snapshots) _latest = (-1, []);

    public ChannelSnapshot[] Snapshots(long end)
    {
        if (_latest.End != end)
        {
            var first = Math.Max(0, end - ChannelSnapshot.Samples);
            var lost = ReadLink().Content?.Gaps.Sum(gap =>
                Math.Max(0, Math.Min(end, gap.FirstSample + gap.Length) - Math.Max(first, gap.FirstSample)));
            _latest = (end, Array.ConvertAll(signals, signal => ChannelSnapshot.Of(signal, end, lost ?? 0)));
        }

        return _latest.Snapshots;
    }

    /// <param name="isRecording">Null if the recorder is in another process.</param>
    public Html Draw(TimeWindow whole, bool? isRecording)
    {
        var sinceLastWrite = DateTime.UtcNow - run.WrittenUtc ?? TimeSpan.MaxValue;
        var isFresh = sinceLastWrite.TotalSeconds < Math.Max(StaleAfterS, StaleAfterSamples / whole.RateHz);
        var state = (isRecording, isFresh, HasGrown: whole.End > _initialSampleCount) switch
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
        return HealthPanel.Of(whole, counts, state, sinceLastWrite, Snapshots(whole.End), problem);
    }

    private SidecarFile<LinkRecord> ReadLink() => SidecarFile.Read(() => LinkRecord.Read(path));
}
