using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Cleaning;

/// <summary>A chunk's pulses on which the other passes over the same sky have voted, or are still to vote.</summary>
/// <param name="known">From the steps before.</param>
/// <param name="holdsSky">Whether no map has been subtracted, so that all pulses are the data's own.</param>
internal sealed class SkyCandidates(
    ChunkedRun run, ChunkRange range, IReadOnlyList<SkyCandidate> known, bool holdsSky, Workspace workspace)
{
    private readonly List<SkyCandidate> _all = [.. known];

    public bool HoldsSky => holdsSky;

    /// <summary>The known ones, and then the new.</summary>
    public SkyCandidate[] All => [.. _all];

    /// <summary>The other passes' votes on this pulse. A new pulse of the data is queued for a vote.</summary>
    public Votes VotesOfOtherPasses(GlitchCandidate pulse, Votes simultaneous)
    {
        var (sample, feed) = (range.FirstSample + pulse.Sample, run.FeedOf(pulse.Channel));

        // What is left of a pulse lies within the contrast's reach of it. One twice as large is another event.
        var index = _all.FindIndex(candidate => feed.Channels.Contains(candidate.Channel)
            && pulse.SizeK < 2 * candidate.SizeK
            && Math.Abs(candidate.Sample - sample) <= GlitchFilter.Reach + GlitchCandidate.NearCells * Math.Max(
                candidate.Width, pulse.Width));
        if (index >= 0)
        {
            return _all[index].OtherPasses;
        }

        // A majority of two marks a cosmic ray. Most pulses have one, and voting on them all would be slow.
        if (holdsSky && simultaneous.Against <= simultaneous.ForSky + 1)
        {
            var (direction, radiusRad) = Locate(pulse, feed);
            _all.Add(
                new SkyCandidate(pulse.Channel, sample, pulse.Width, pulse.SizeK, direction, radiusRad, simultaneous));
        }

        return default;
    }

    /// <summary>Where the scan turns back, any slope of the sky makes a pulse, which has no radius.</summary>
    private (Direction Direction, double RadiusRad) Locate(GlitchCandidate pulse, Feed feed)
    {
        var reach = GlitchFilter.Reach * pulse.Width;
        run.Streams.ReadBoresight(range.FirstSample + pulse.Sample - reach, 2 * reach + 1, workspace.Boresight);
        workspace.Sight.Load(workspace.Boresight, feed.Offset);
        Direction To(int offset) => workspace.Sight[reach + offset] - workspace.Sight[reach];
        var (half, isTurning) = (pulse.HalfWidthCells * pulse.Width, To(reach).Dot(To(-reach)) > 0);
        return (workspace.Sight[reach], isTurning ? double.NaN : (To(half).Length + To(-half).Length) / 2);
    }
}
