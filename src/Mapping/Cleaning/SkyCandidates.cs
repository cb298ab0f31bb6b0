using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// The pulses of a chunk that the other passes have voted on, and those that are still to be put to them.
/// </summary>
/// <param name="known">From the steps before.</param>
/// <param name="isOfData">
/// Whether the streams have no map taken from them, so that their pulses are the data's own.
/// </param>
internal sealed class SkyCandidates(
    ChunkedRun run, ChunkRange range, IReadOnlyList<SkyCandidate> known, bool isOfData, Workspace workspace)
{
    private readonly List<SkyCandidate> _all = [.. known];

    public bool IsOfData => isOfData;

    /// <summary>The known ones, and then the new.</summary>
    public SkyCandidate[] All => [.. _all];

    /// <summary>What the other passes said of this pulse. One that is new to the data is noted, to ask them.</summary>
    public Votes OtherPassesOn(GlitchCandidate pulse, Votes atOnce)
    {
        var (sample, feed) = (range.FirstSample + pulse.Sample, run.FeedOf(pulse.Channel));

        // What is left of a pulse lies within the contrast's reach of it. One twice as great is another event.
        var place = _all.FindIndex(seen => feed.Channels.Contains(seen.Channel)
            && pulse.SizeK < 2 * seen.SizeK
            && Math.Abs(seen.Sample - sample) <= GlitchFilter.Reach + GlitchCandidate.NearCells * Math.Max(
                seen.Width, pulse.Width));
        if (place >= 0)
        {
            return _all[place].OtherPasses;
        }

        // Two votes clear is a cosmic ray beyond doubt. Most pulses are, and asking about them all would be slow.
        if (isOfData && atOnce.Against <= atOnce.ForSky + 1)
        {
            var (direction, radiusRad) = Locate(pulse, feed);
            _all.Add(new SkyCandidate(pulse.Channel, sample, pulse.Width, pulse.SizeK, direction, radiusRad, atOnce));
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
