using System.Numerics.Tensors;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Readout.Fourier;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Finds the pulses that nobody flagged in a chunk's deconvolved residuals, and cuts them out. It starts afresh in each
/// pass, so what the first one misses for want of a map, or takes wrongly, is put right by the next.
/// </summary>
internal sealed class GlitchSearch(
    ChunkedRun run, ChunkResidual streams, FeedPointing[] pointing, RealFourier fourier, Workspace workspace)
{
    /// <summary>A great pulse hides small ones near it, so the search is repeated.</summary>
    private const int MostRounds = 5;

    /// <summary>The longest lamp pulse whose two edges are taken as one.</summary>
    private const double LongestLampS = 20;

    /// <summary>Samples in a cell: one for cosmic rays, and more for long, faint pulses.</summary>
    private static readonly int[] Widths = [1, 16];

    private PixelTrack[]? _tracks;

    /// <param name="flags">Of each channel, with no glitches yet. They are updated, as the streams are.</param>
    public void Clean(ChannelFlags[] flags)
    {
        var gaps = Array.ConvertAll(flags, found => Deconvolution.Spoiled(found.Gaps));
        foreach (var width in Widths)
        {
            PulseScan[] scans = [.. flags.Select((found, channel) => Scan(channel, width, gaps[channel], found))];
            for (var round = 0; round < MostRounds && scans.Any(scan => scan.Pulses.Count > 0); round++)
            {
                _tracks ??= Array.ConvertAll(pointing, feed => new PixelTrack(feed));
                var found = new PulseJudge(run, streams, gaps, scans).Glitches(_tracks)
                    .ToLookup(each => each.Pulse.Channel);
                foreach (var group in found)
                {
                    var channel = group.Key;
                    var cuts = Cuts(channel, [.. group], scans[channel].NoiseK);
                    flags[channel] = streams.Compute(
                        channel, Merged([.. flags[channel].Glitches, .. cuts]), knowsSteps: false);
                    gaps[channel] = Deconvolution.Spoiled(flags[channel].GapsWithGlitches());
                    scans[channel] = Scan(channel, width, gaps[channel], flags[channel]);
                }

                if (found.Count == 0)
                {
                    break;
                }
            }
        }
    }

    /// <summary>
    /// Cuts that nearly touch are one event, and the first impulse in it is the one that is modelled.
    /// </summary>
    private static Glitch[] Merged(Glitch[] glitches)
    {
        var merged = new List<Glitch>();
        foreach (var glitch in glitches.OrderBy(glitch => glitch.Start))
        {
            if (merged is [.., var last] && glitch.Start <= last.End + 16
                && (last.ImpulseK == 0 || glitch.ImpulseK == 0))
            {
                merged[^1] = (last.ImpulseK == 0 ? glitch : last) with
                {
                    Start = last.Start,
                    End = Math.Max(last.End, glitch.End),
                    IsLamp = last.IsLamp || glitch.IsLamp,
                };
            }
            else
            {
                merged.Add(glitch);
            }
        }

        return [.. merged];
    }

    /// <summary>The height of a pulse that is one sample and nothing else; otherwise zero.</summary>
    private static float ImpulseOf(ReadOnlySpan<float> stream, int peak, double noiseK)
    {
        float[] beside = [.. stream[(peak - 6)..peak], .. stream[(peak + 1)..(peak + 7)]];
        var level = TensorPrimitives.Average<float>(beside);
        var height = stream[peak] - level;
        return beside.Max(value => Math.Abs(value - level)) < Math.Max(6 * noiseK, 0.02 * Math.Abs(height))
            ? height
            : 0;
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

    private List<Glitch> Cuts(int channel, (Pulse Pulse, bool IsLamp)[] found, double noiseK)
    {
        var stream = streams.Of(channel);
        var lagSamples = Deconvolution.LagSamples(
            run.Instrument.Channels[channel].Transfer, run.Instrument.SampleRateHz);
        var cuts = new List<Glitch>();
        Pulse? lit = null;
        foreach (var (pulse, isLamp) in found)
        {
            // The cut is made in the volts, so it lasts until the bolometer has decayed into the noise.
            var impulseK = pulse.IsNarrow && !isLamp ? ImpulseOf(stream, pulse.Sample, noiseK) : 0;
            var tail = impulseK != 0 ? 0 : (int)Math.Min(stream.Length, lagSamples * Math.Log(pulse.SizeK / noiseK));
            var reach = (pulse.IsNarrow ? 3 : 5) * pulse.Width;
            var start = isLamp && lit is { } first && IsLitBetween(stream, first, pulse) ? first.Sample : pulse.Sample;
            cuts.Add(
                new Glitch(Math.Max(0, start - reach), Math.Min(stream.Length, pulse.Sample + reach + tail), isLamp)
                {
                    Peak = pulse.Sample,
                    ImpulseK = impulseK,
                });
            lit = isLamp ? pulse : lit;
        }

        return cuts;
    }

    private bool IsLitBetween(ReadOnlySpan<float> stream, Pulse first, Pulse second) =>
        second.Sample - first.Sample < LongestLampS * run.Instrument.SampleRateHz
        && TensorPrimitives.Average(stream[first.Sample..second.Sample]) > Math.Min(first.SizeK, second.SizeK)
        + TensorPrimitives.Average(stream.Slice((first.Cell - Contrast.Reach) * first.Width, 4 * first.Width));
}
