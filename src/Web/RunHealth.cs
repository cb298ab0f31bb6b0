using PolActors.Actors.Live;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Storage.Runs;

namespace PolActors.Web;

/// <summary>Draws the health panel, from the link's record and the live channels.</summary>
internal sealed class RunHealth(LiveRun live, GrowingRun run)
{
    private readonly long _initialSampleCount = run.SampleCount;

    public Html Draw(TimeWindow whole)
    {
        var sinceLastWrite = DateTime.UtcNow - run.WrittenUtc ?? TimeSpan.MaxValue;
        var isFresh = !LiveStatus.IsSilent(sinceLastWrite.TotalSeconds, whole.RateHz);
        var isRecording = live.Settings.IsRecorder ? live.IsRecording : (bool?)null;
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
        return HealthPanel.Of(whole, counts, state, sinceLastWrite, live.Status.Channels, problem);
    }

    private SidecarFile<LinkRecord> ReadLink() => SidecarFile.Read(() => LinkRecord.Read(run.Path));
}
