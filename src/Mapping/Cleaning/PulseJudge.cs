using MathNet.Numerics;
using PolActors.Mapping.Chunks;

namespace PolActors.Mapping.Cleaning;

/// <summary>
/// Tells glitches from sky. The sky comes back at the same place, and both bolometers of a feed see it. A cosmic ray
/// is brief or strikes one bolometer, and a lamp reaches feeds that look at different places.
/// </summary>
internal sealed class PulseJudge(ChunkedRun run, ChunkResidual streams, Gaps[] gaps, PulseScan[] scans)
{
    /// <summary>Pulses within this factor of each other could come from one source.</summary>
    private const float AlikeFactor = 5;

    /// <summary>So many pulses that are plainly sky show that it holds sources of their size.</summary>
    private const int RoughSkyPulses = 8;

    /// <summary>Pulses closer than this many cells belong to one crossing.</summary>
    private const int CrossingCells = 32;

    /// <summary>A place is a source if cosmic rays would crowd there this seldom.</summary>
    private const double CrowdChance = 1e-6;

    /// <summary>The pulses that are not sky, in time order for each channel.</summary>
    public IEnumerable<(Pulse Pulse, bool IsLamp)> Glitches(PixelTrack[] tracks)
    {
        Sighting[] all =
        [
            .. from feed in run.Feeds.Index()
               from channel in feed.Item.Channels
               from pulse in scans[channel].Pulses
               select new Sighting(
                   pulse, tracks[feed.Index].PixelsNear(pulse), IsLamp(pulse), PartnerShare(pulse, feed.Item)),
        ];
        var byPixel = all.SelectMany(seen => seen.Pixels, (seen, pixel) => (seen, pixel))
            .ToLookup(each => each.pixel, each => each.seen);
        float[] sizes = [.. all.Select(seen => seen.Pulse.SizeK).Order()];
        var brightSkyK = all.Where(seen => seen.IsPlainlySky).Select(seen => seen.Pulse.SizeK).OrderDescending()
            .ElementAtOrDefault(RoughSkyPulses - 1);
        foreach (var seen in all.Where(seen => !seen.IsPlainlySky && !seen.MayBeSource(brightSkyK)))
        {
            var least = seen.Pulse.SizeK / AlikeFactor;
            Sighting[] alike =
            [
                .. seen.Pixels.SelectMany(pixel => byPixel[pixel]).Distinct()
                    .Where(other => other.Pulse.SizeK >= least),
            ];
            var repeats = alike.Count(
                other => !other.IsLamp && Math.Abs(other.Pulse.Cell - seen.Pulse.Cell) > CrossingCells);
            var exposure = tracks.Average(track => track.ShareNear(seen.Pixels, seen.Pulse.Width));
            var place = Array.BinarySearch(sizes, least);
            var expected = exposure * (sizes.Length - (place < 0 ? ~place : place));
            var isCrowded = repeats > 0 && SpecialFunctions.GammaLowerRegularized(repeats, expected) < CrowdChance;

            // One witness may be two cosmic rays at once, so it speaks only for a pulse that looks like sky too.
            var witnesses = alike.Count(other => other.IsPlainlySky);
            if (!isCrowded && (seen.IsLamp || witnesses < (seen.IsShared || !seen.Pulse.IsNarrow ? 1 : 3)))
            {
                yield return (seen.Pulse, seen.IsLamp);
            }
        }
    }

    /// <summary>How much of the pulse its partner shows above the noise. With none to ask, it may be all.</summary>
    private float PartnerShare(Pulse pulse, Feed feed) => feed.Channels
        .Where(other => other != pulse.Channel && CanSee(other, pulse))
        .Select(other => Math.Abs(ContrastAt(other, pulse)) is var sizeK && sizeK > 2 * scans[other].NoiseK
            ? sizeK / pulse.SizeK
            : 0)
        .FirstOrDefault(1);

    private bool IsLamp(Pulse pulse)
    {
        var (asked, agreed) = (0, 0);
        foreach (var other in run.Feeds.Where(feed => feed.Offset != run.Instrument.Channels[pulse.Channel].Offset
            && !feed.Channels.Contains(pulse.Channel)).SelectMany(feed => feed.Channels))
        {
            if (CanSee(other, pulse))
            {
                var contrast = ContrastAt(other, pulse);
                var isAlike = contrast / pulse.HeightK is > 1 / 3f and < 3;
                (asked, agreed) =
                    (asked + 1, agreed + (isAlike && Math.Abs(contrast) > 3 * scans[other].NoiseK ? 1 : 0));
            }
        }

        return agreed >= 2 && 4 * agreed >= 3 * asked;
    }

    private bool CanSee(int channel, Pulse pulse) =>
        scans[channel].NoiseK > 0 && gaps[channel].AreAllGood(pulse.Surroundings);

    private float ContrastAt(int channel, Pulse pulse) => Contrast.At(streams.Of(channel), pulse.Cell, pulse.Width);

    private sealed record Sighting(Pulse Pulse, int[] Pixels, bool IsLamp, float PartnerShare)
    {
        public bool IsShared => PartnerShare > 1 / AlikeFactor;

        public bool IsPlainlySky => IsShared && !IsLamp && !Pulse.IsNarrow;

        /// <summary>A source that is only grazed is as brief as a cosmic ray, but the pair see it alike.</summary>
        public bool MayBeSource(float brightSkyK) =>
            !IsLamp && PartnerShare is > 0.5f and < 2 && Pulse.SizeK < AlikeFactor * brightSkyK;
    }
}
