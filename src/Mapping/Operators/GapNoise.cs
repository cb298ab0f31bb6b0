using System.Numerics.Tensors;
using PolActors.Mapping.Streams;
using PolActors.Numerics;

namespace PolActors.Mapping.Operators;

/// <summary>
/// Puts noise that matches the chunk into its bridged gaps, so that they do not lower its spectrum. The noise is the
/// stream's own, borrowed from a clean stretch, less the line that would have bridged that stretch.
/// </summary>
internal static class GapNoise
{
    private const int Tries = 12;

    /// <param name="noise">What to borrow from: the stream itself, or the part of it that the bridges lack.</param>
    /// <returns>How many samples now hold noise. A gap for which no clean stretch was found holds none.</returns>
    public static int Add(Span<float> bridged, Span<float> noise, Gaps gaps, int longestReach, SeededRandom random)
    {
        var noisy = gaps.GoodCount;
        foreach (var gap in gaps.Interior)
        {
            var reach = Math.Min(GapBridge.ReachBeside(gap, longestReach), gaps.Inner.Length / 8);
            if (FindClean(gap.Length, reach, gaps, random) is { } donor)
            {
                var before = new SampleInterval(donor.Start - reach, donor.Start);
                var after = new SampleInterval(donor.End, donor.End + reach);
                var start = TensorPrimitives.Average<float>(before.Of(noise));
                var slope = (TensorPrimitives.Average<float>(after.Of(noise)) - start) / (gap.Length + reach);
                TensorPrimitives.Add(gap.Of(bridged), donor.Of(noise), gap.Of(bridged));
                Ramp.Add(gap.Of(bridged), -start - slope * (reach + 1) / 2, -slope);
                noisy += gap.Length;
            }
        }

        return noisy;
    }

    private static SampleInterval? FindClean(int length, int reach, Gaps gaps, SeededRandom random)
    {
        var places = gaps.Inner.Length - length - 2 * reach;
        for (var attempt = 0; attempt < Tries && places > 0; attempt++)
        {
            var start = gaps.Inner.Start + reach + random.Next(places);
            if (gaps.AreAllGood(new SampleInterval(start, start + length)))
            {
                return new SampleInterval(start, start + length);
            }
        }

        return null;
    }
}
