using System.Numerics;

namespace PolActors.Mapping.Chunks;

/// <summary>A stretch of all channels over which the noise is taken to be stationary: the unit of work.</summary>
internal readonly record struct ChunkRange(long FirstSample, int SampleCount)
{
    private const double UsualSeconds = 3600;
    private const int MostSamples = 1 << 20;
    private const int MostSamplesOfAllChannels = 1 << 25;
    private const int LeastSamples = 1 << 12;

    /// <summary>
    /// Equal chunks of about an hour, each just short of a power of two where the run is long, so that its transform
    /// wastes little. They depend on the run alone, never on threads or memory.
    /// </summary>
    /// <param name="seconds">The longest chunk, or null to choose.</param>
    public static IReadOnlyList<ChunkRange> Cover(ITimeStreams streams, double? seconds = null)
    {
        var rateHz = streams.Instrument.SampleRateHz;
        var roomy = 1 << BitOperations.Log2((uint)(MostSamplesOfAllChannels / streams.Instrument.Channels.Count));
        var wanted = seconds * rateHz ?? Math.Min(roomy, Math.Pow(2, Math.Round(Math.Log2(UsualSeconds * rateHz))));
        var count = (int)Math.Ceiling(streams.SampleCount / Math.Clamp(Math.Floor(wanted), LeastSamples, MostSamples));
        long Start(int chunk) => streams.SampleCount * chunk / count;
        return [.. Enumerable.Range(0, count).Select(k => new ChunkRange(Start(k), (int)(Start(k + 1) - Start(k))))];
    }
}
