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

    /// <summary>A convention: a growing run's last chunk has at least this fraction of the full length.</summary>
    private const double MinLastFraction = 0.25;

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
        return [.. SteadyIntervals(streams, longest).SelectMany(steady => Divide(steady.First, steady.End, longest))];
    }

    /// <summary>
    /// As <see cref="AtNoiseJumps"/>, for a run that is still growing. Chunks of the full length are cut from the start
    /// of each steady interval, so that more samples move only the last boundaries.
    /// </summary>
    public static IReadOnlyList<ChunkRange> WhileGrowing(ITimeStreams streams, double? seconds = null)
    {
        var (longest, ranges) = ((int)Longest(streams, seconds), new List<ChunkRange>());
        foreach (var (start, end) in SteadyIntervals(streams, longest))
        {
            var first = start;
            for (; end - first >= (1 + MinLastFraction) * longest; first += longest)
            {
                ranges.Add(new ChunkRange(first, longest));
            }

            ranges.AddRange(Divide(first, end, longest));
        }

        return ranges;
    }

    private static IEnumerable<(long First, long End)> SteadyIntervals(ITimeStreams streams, double longest)
    {
        long[] edges = [0, .. NoiseJumps.In(streams, (int)Math.Min(longest, streams.SampleCount)), streams.SampleCount];
        return edges.Zip(edges.Skip(1));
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
