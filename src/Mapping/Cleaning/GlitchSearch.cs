using PolActors.Mapping.Chunks;
using PolActors.Mapping.Operators;
using PolActors.Readout.Fourier;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Finds the pulses that nobody flagged in a chunk's deconvolved residuals, and cuts them out. It starts afresh in each
/// pass, so what the first one misses for want of a map, or takes wrongly, is put right by the next.
/// </summary>
internal sealed class GlitchSearch(
    ChunkedRun run,
    ChunkResidual streams,
    ChunkSignal signal,
    FeedPointing[] pointing,
    RealFourier fourier,
    Workspace workspace)
{
    /// <summary>A great pulse hides small ones near it, so the search is repeated.</summary>
    private const int MostRounds = 5;

    /// <summary>Samples in a cell: one for cosmic rays, and more for long, faint pulses.</summary>
    private static readonly int[] Widths = [1, 16];

    private readonly ChannelCuts[] _cuts =
        [.. run.Instrument.Channels.Select(channel => new ChannelCuts(channel.Transfer, run.Instrument.SampleRateHz))];

    private PixelTrack[] Tracks => field ??= Array.ConvertAll(pointing, feed => new PixelTrack(feed));

    /// <param name="flags">Of each channel, with no glitches yet. They are updated, as the streams are.</param>
    public void Clean(ChannelFlags[] flags)
    {
        var gaps = Array.ConvertAll(flags, found => Deconvolution.Spoiled(found.Gaps));
        foreach (var width in Widths)
        {
            PulseScan[] scans = [.. flags.Select((found, channel) => Scan(channel, width, gaps[channel], found))];
            void ApplyCuts(int channel)
            {
                flags[channel] = streams.Compute(channel, _cuts[channel].Merged(), knowsSteps: false);
                gaps[channel] = Deconvolution.Spoiled(flags[channel].GapsWithGlitches());
                scans[channel] = Scan(channel, width, gaps[channel], flags[channel]);
            }

            var hasCut = true;
            for (var round = 0; round < MostRounds && hasCut && scans.Any(scan => scan.Pulses.Count > 0); round++)
            {
                hasCut = false;
                var judge = new PulseJudge(run, streams, gaps, scans);
                foreach (var found in judge.Glitches(Tracks).ToLookup(each => each.Pulse.Channel))
                {
                    var channel = found.Key;
                    var inData = WithoutMapErrors(found, gaps[channel]);
                    if (_cuts[channel].Add(inData, streams.Of(channel), gaps[channel], scans[channel].NoiseK))
                    {
                        hasCut = true;
                        ApplyCuts(channel);
                        if (_cuts[channel].TakeBackUseless(scans[channel].Pulses))
                        {
                            ApplyCuts(channel);
                        }
                    }
                }
            }
        }
    }

    private List<(Pulse Pulse, bool IsLamp)> WithoutMapErrors(IGrouping<int, (Pulse Pulse, bool)> found, Gaps gaps)
    {
        var track = Tracks[Array.FindIndex(run.Feeds, feed => feed.Channels.Contains(found.Key))];
        var errors = new MapErrors(streams.Of(found.Key), signal.Of(found.Key, gaps), gaps, track);
        var kept = new List<(Pulse, bool)>();
        foreach (var each in found)
        {
            if (!errors.Explain(each.Pulse))
            {
                kept.Add(each);
            }
        }

        return kept;
    }

    private PulseScan Scan(int channel, int width, Gaps gaps, ChannelFlags flags)
    {
        if (gaps.GoodCount < ChunkedRun.LeastGoodSamples)
        {
            return PulseScan.None;
        }

        // The solver bridges the gaps again in its own way, so nothing is lost by doing it in place.
        new GapBridge(gaps, 4 * width).Apply(streams.Of(channel));
        var contrast = Contrast.Of(
            streams.Of(channel), width, workspace.Scratch(0, fourier), workspace.Scratch(1, fourier));
        return PulseScan.Of(channel, contrast, width, gaps, flags.Jitter);
    }
}
