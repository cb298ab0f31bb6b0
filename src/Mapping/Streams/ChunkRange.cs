using System.Numerics;

namespace PolActors.Mapping.Streams;

/// <summary>An interval of all channels over which the noise is taken to be stationary: the unit of work.</summary>
internal readonly record struct ChunkRange(long FirstSample, int SampleCount)
{
    /// <summary>The paper's chunk length, which trades sample variance against stationarity.</summary>
    private const double DefaultSeconds = 3600;

    // Conventions: the upper limits bound a thread's memory, and the lower leaves enough modes for a spectrum.
    private const int MaxSamples = 1 << 20;
    private const int MaxSamplesOfAllChannels = 1 << 25;
    private const int MinSamples = 1 << 12;

    /// <summary>
    /// Equal chunks of about an hour, each just short of a power of two where the run is long, so that its transform
    /// wastes little. They depend on the run alone, never on threads or memory.
    /// </summary>
    /// <param name="seconds">The longest chunk, or null to choose.</param>
    public static IReadOnlyList<ChunkRange> Cover(ITimeStreams streams, double? seconds = null) =>
        [.. Divide(0, streams.SampleCount, Longest(streams, seconds))];

    /// <summary>As <see cref="Cover"/>, but with a boundary wherever a channel's noise level jumps.</summary>
    public static IReadOnlyList<ChunkRange> AtNoiseJumps(ITimeStreams streams, double? seconds = null)
    {
        var longest = Longest(streams, seconds);
        long[] edges = [0, .. NoiseJumps.In(streams, (int)Math.Min(longest, streams.SampleCount)), streams.SampleCount];
        return [.. edges.Zip(edges.Skip(1)).SelectMany(steady => Divide(steady.First, steady.Second, longest))];
    }

    private static double Longest(ITimeStreams streams, double? seconds)
    {
        var rateHz = streams.Instrument.SampleRateHz;
        var memoryLimit = 1 << BitOperations.Log2((uint)(MaxSamplesOfAllChannels / streams.Instrument.Channels.Count));
        var wanted =
            seconds * rateHz ?? Math.Min(memoryLimit, Math.Pow(2, Math.Round(Math.Log2(DefaultSeconds * rateHz))));
        return Math.Clamp(Math.Floor(wanted), MinSamples, MaxSamples);
    }

    private static IEnumerable<ChunkRange> Divide(long first, long end, double longest)
    {
        var count = (int)Math.Ceiling((end - first) / longest);
        long Start(int chunk) => first + (end - first) * chunk / count;
        return Enumerable.Range(0, count).Select(k => new ChunkRange(Start(k), (int)(Start(k + 1) - Start(k))));
    }
}
