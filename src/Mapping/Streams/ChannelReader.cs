using System.Numerics;
using PolActors.Mapping.Results;

namespace PolActors.Mapping.Streams;

/// <summary>What reading a channel found.</summary>
/// <param name="IsStuck">Whether most of the samples that no flag marked hold one value.</param>
/// <param name="JitterK">
/// The mean absolute change from one sample to the next, in kelvin; NaN if too few are good.
/// </param>
internal sealed record ChannelFlags(Gaps Gaps, bool IsStuck, double JitterK)
{
    /// <summary>What the search found besides, which is not in <see cref="Gaps"/>.</summary>
    public Glitch[] Glitches { get; init; } = [];

    public Gaps GapsWithGlitches() => Glitches.Length == 0
        ? Gaps
        : new(Gaps.SampleCount,
            [.. Gaps.All, .. Glitches.Select(glitch => new SampleInterval(glitch.Start, glitch.End))]);

    /// <summary>For a stream made from two channels, which is as bad as the worse.</summary>
    public static ChannelFlags OfBoth(ChannelFlags one, ChannelFlags other) => new(
        new Gaps(one.Gaps.SampleCount, [.. one.Gaps.All, .. other.Gaps.All]),
        one.IsStuck || other.IsStuck,
        Math.Min(one.JitterK, other.JitterK));
}

/// <summary>Reads one channel of a chunk as floats in kelvin, and finds the samples that cannot be used.</summary>
internal static class ChannelReader
{
    /// <summary>A convention: no live bolometer holds one value for this many samples.</summary>
    private const int StuckSamples = 1024;

    private const int JitterProbes = 512;

    /// <summary>A convention that rejects codes such as a meter's 9.9e37, which would overflow a transform.</summary>
    private const float MaxKelvin = 1e12f;

    /// <param name="unpointed">Gaps that all channels share.</param>
    /// <param name="stream">Gets the stream less a constant, with zero in the gaps and the padding.</param>
    public static ChannelFlags Read(
        ITimeStreams streams, ChunkRange range, int channel, Gaps unpointed, Span<double> block, Span<float> stream)
    {
        // The offset comes off in double precision, which leaves a float's digits for the signal.
        var kelvinPerVolt = 1 / streams.Instrument.Channels[channel].VoltsPerK;
        var offsetVolts = double.NaN;
        for (var first = 0; first < range.SampleCount; first += block.Length)
        {
            var volts = block[..Math.Min(block.Length, range.SampleCount - first)];
            streams.ReadVolts(channel, range.FirstSample + first, volts);
            offsetVolts = double.IsNaN(offsetVolts) ? FirstUsable(volts, kelvinPerVolt) : offsetVolts;
            Convert(volts, offsetVolts, kelvinPerVolt, stream[first..]);
        }

        var flagged = FindUnusable(stream[..range.SampleCount]);
        var stuck = FindStuck(stream[..range.SampleCount]);
        var gaps = new Gaps(range.SampleCount, [.. flagged, .. stuck, .. unpointed.All]);
        gaps.Clear(stream);
        return new ChannelFlags(gaps, stuck.Sum(run => run.Length) > gaps.GoodCount, JitterOf(stream, gaps));
    }

    private static double JitterOf(ReadOnlySpan<float> kelvin, Gaps gaps)
    {
        var (sum, count) = (0.0, 0);
        for (var t = 1; t < gaps.SampleCount; t += 1 + gaps.SampleCount / JitterProbes)
        {
            if (gaps.AreAllGood(new SampleInterval(t - 1, t + 1)))
            {
                (sum, count) = (sum + Math.Abs(kelvin[t] - kelvin[t - 1]), count + 1);
            }
        }

        return count < 8 ? double.NaN : sum / count;
    }

    private static double FirstUsable(ReadOnlySpan<double> volts, double kelvinPerVolt)
    {
        foreach (var value in volts)
        {
            if (Math.Abs(value * kelvinPerVolt) < MaxKelvin)
            {
                return value;
            }
        }

        return double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Convert(
        ReadOnlySpan<double> volts, double offsetVolts, double kelvinPerVolt, Span<float> kelvin)
    {
        var (t, offset) = (0, Vector.Create(offsetVolts));
        for (; t <= volts.Length - Vector<float>.Count; t += Vector<float>.Count)
        {
            var (low, high) = (Vector.Create(volts[t..]), Vector.Create(volts[(t + Vector<double>.Count)..]));
            Vector.Narrow((low - offset) * kelvinPerVolt, (high - offset) * kelvinPerVolt).CopyTo(kelvin[t..]);
        }

        for (; t < volts.Length; t++)
        {
            kelvin[t] = (float)((volts[t] - offsetVolts) * kelvinPerVolt);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<SampleInterval> FindUnusable(ReadOnlySpan<float> kelvin)
    {
        var found = new List<SampleInterval>();
        for (var t = 0; t < kelvin.Length; t++)
        {
            while (t < kelvin.Length - Vector<float>.Count
                && Vector.LessThanAll(Vector.Abs(Vector.Create(kelvin[t..])), Vector.Create(MaxKelvin)))
            {
                t += Vector<float>.Count;
            }

            var start = t;
            while (t < kelvin.Length && !(Math.Abs(kelvin[t]) < MaxKelvin))
            {
                t++;
            }

            if (t > start)
            {
                found.Add(new SampleInterval(start, t));
            }
        }

        return found;
    }

    private static List<SampleInterval> FindStuck(ReadOnlySpan<float> kelvin)
    {
        var found = new List<SampleInterval>();
        for (var probe = 0; probe < kelvin.Length; probe += StuckSamples)
        {
            var start = kelvin[..probe].LastIndexOfAnyExcept(kelvin[probe]) + 1;
            var end = kelvin[probe..].IndexOfAnyExcept(kelvin[probe]) is >= 0 and var run ? probe + run : kelvin.Length;
            if (end - start >= StuckSamples && !float.IsNaN(kelvin[probe]))
            {
                found.Add(new SampleInterval(start, end));
            }

            probe = Math.Max(probe, end - StuckSamples);
        }

        return found;
    }
}
