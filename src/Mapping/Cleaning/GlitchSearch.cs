using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Finds and cuts the unflagged pulses in a chunk's deconvolved residuals. Each search starts afresh, so the next pass
/// corrects what the first misses or cuts wrongly for lack of a map.
/// </summary>
internal sealed class GlitchSearch(
    ChunkedRun run,
    ChunkResidual streams,
    ChunkSignal signal,
    SkyCandidates candidates,
    RealFourier fourier,
    Workspace workspace)
{
    /// <summary>A large pulse hides small ones near it, so the search repeats. The limit is a convention.</summary>
    private const int MaxRounds = 5;

    /// <summary>Samples in a cell: one for cosmic rays, and 16, a convention, for long, faint pulses.</summary>
    private static readonly int[] Widths = [1, 16];

    private readonly ChannelCuts[] _cuts =
        [.. run.Instrument.Channels.Select(channel => new ChannelCuts(channel.Transfer, run.Instrument.SampleRateHz))];

    /// <param name="flags">Of each channel, with no glitches yet. They are updated, as the streams are.</param>
    public void Clean(ChannelFlags[] flags)
    {
        var gaps = Array.ConvertAll(flags, found => Deconvolution.WithMargins(found.Gaps));
        foreach (var width in Widths)
        {
            PulseScan[] scans = [.. flags.Select((found, channel) => Scan(channel, width, gaps[channel], found))];
            void ApplyCuts(int channel)
            {
                flags[channel] = streams.Compute(channel, _cuts[channel].Merged(), hasSteps: false);
                gaps[channel] = Deconvolution.WithMargins(flags[channel].GapsWithGlitches());
                scans[channel] = Scan(channel, width, gaps[channel], flags[channel]);
            }

            var hasCut = true;
            for (var round = 0; round < MaxRounds && hasCut && scans.Any(scan => scan.Pulses.Count > 0); round++)
            {
                hasCut = false;
                foreach (var found in Glitches(scans, gaps).ToLookup(each => each.Pulse.Channel))
                {
                    var channel = found.Key;
                    if (_cuts[channel].Add(found, streams.Of(channel), gaps[channel], scans[channel].NoiseK))
                    {
                        hasCut = true;
                        ApplyCuts(channel);
                        if (_cuts[channel].UndoRingingCuts(scans[channel].Pulses))
                        {
                            ApplyCuts(channel);
                        }
                    }
                }
            }
        }
    }

    /// <summary>The pulses that are neither the map's errors nor sky, in time order for each channel.</summary>
    private List<(GlitchCandidate Pulse, bool IsLamp)> Glitches(PulseScan[] scans, Gaps[] gaps)
    {
        var classifier = new GlitchClassifier(run, streams, gaps, scans, candidates.HoldsSky);
        var found = new List<(GlitchCandidate, bool)>();
        foreach (var (channel, scan) in scans.Index().Where(each => each.Item.Pulses.Count > 0))
        {
            var subtracted = signal.Of(channel, gaps[channel])[..gaps[channel].SampleCount];
            foreach (var pulse in scan.Pulses)
            {
                // Until there is a map, a gap is filled without its sky, and its edges ring.
                if (candidates.HoldsSky && !gaps[channel].AreAllGood(pulse.Surroundings))
                {
                    continue;
                }

                var (simultaneous, isLamp) = classifier.Classify(pulse);
                var passes = candidates.VotesOfOtherPasses(pulse, simultaneous);

                // Where the other passes saw nothing, any structure in the map is what it took from this very pulse.
                if ((simultaneous + passes).IsGlitch
                    && (passes.Against > passes.ForSky || !MapErrorVeto.Explains(pulse, subtracted, gaps[channel])))
                {
                    found.Add((pulse, isLamp));
                }
            }
        }

        return found;
    }

    private PulseScan Scan(int channel, int width, Gaps gaps, ChannelFlags flags) =>
        PulseScan.Of(channel, streams.Of(channel), width, gaps, flags.JitterK, fourier, workspace);
}
