using PolActors.Mapping.Results;
using PolActors.Numerics.Simd;
using PolActors.Readout;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Streams;

/// <summary>A run, cut into chunks and seen at one resolution: all that the work on a chunk depends on.</summary>
internal sealed class ChunkedRun
{
    /// <summary>A convention: with fewer good samples in a chunk, a channel's noise is not estimated.</summary>
    public const int MinGoodSamples = 64;

    /// <summary>Cross spectra grow as the square of the channels, so groups have this cap, a convention.</summary>
    private const int MaxInGroup = 64;

    public ChunkedRun(ITimeStreams streams, int nside, IReadOnlyList<ChunkRange> ranges, ChunkOptions? options = null)
    {
        (Streams, Nside, Ranges, Options) = (streams, nside, ranges, options ?? new());
        if (streams.SampleCount < 2 * MinGoodSamples)
        {
            throw new InputException(
                $"the run has {streams.SampleCount} samples, and a map needs {2 * MinGoodSamples} or more. "
                + "Record for longer.");
        }

        if (Method == MapMethod.Pairs && Stokes == StokesSet.I)
        {
            throw new InputException(
                "--method pairs takes Q and U from differences, and this is a map of I alone. Leave out --method.");
        }

        RequireInBand(Options.HighPassHz, "high-pass");
        RequireInBand(Options.KernelCutHz, "kernel's cut");
        Feeds = Method == MapMethod.Pairs ? Feed.PairsOf(Instrument) : Feed.Of(Instrument, Stokes);
        LongestChunk = ranges.Max(range => range.SampleCount);
        Range[] apart = Method == MapMethod.Pairs ? [0..1, 1..2] : [Range.All];
        NoiseGroups = [.. apart.SelectMany(part => InGroups(Feeds.Select(feed => feed.Channels[part])))];
    }

    public ITimeStreams Streams { get; }

    public int Nside { get; }

    public IReadOnlyList<ChunkRange> Ranges { get; }

    public MapMethod Method => Options.Method;

    public StokesSet Stokes => Options.Stokes;

    public Feed[] Feeds { get; }

    /// <summary>The channels whose cross spectra are measured. Sums and differences are never in one group.</summary>
    public int[][] NoiseGroups { get; }

    public int LongestChunk { get; }

    public ChunkOptions Options { get; }

    /// <summary>The width of the registers to work in. Only tests choose another.</summary>
    public int LaneCount { get; init; } = Lanes.Native;

    public Instrument Instrument => Streams.Instrument;

    public int ChannelCount => Instrument.Channels.Count;

    public Feed FeedOf(int channel) => Feeds.First(feed => feed.Channels.Contains(channel));

    /// <summary>What the weighted stream in a channel's place is called.</summary>
    public string StreamName(int channel) => Method == MapMethod.Pairs
        ? Instrument.Channels[channel].Pair + (Feeds.Any(feed => feed.Channels[0] == channel) ? " difference" : " sum")
        : Instrument.Channels[channel].Name;

    /// <summary>Turns what was found of each channel into what holds for each weighted stream.</summary>
    public ChannelFlags[] OfStreams(IEnumerable<ChannelFlags> channels)
    {
        ChannelFlags[] flags =
            [.. channels.Select(found => found with { Gaps = found.GapsWithGlitches(), Glitches = [] })];
        foreach (var feed in Method == MapMethod.Pairs ? Feeds : [])
        {
            var (first, second) = (feed.Channels[0], feed.Channels[1]);
            flags[first] = flags[second] = ChannelFlags.OfBoth(flags[first], flags[second]);
        }

        return flags;
    }

    private void RequireInBand(double frequencyHz, string what)
    {
        if (frequencyHz >= Instrument.SampleRateHz / 2)
        {
            throw new InputException(FormattableString.Invariant(
                $"a {what} at {frequencyHz} Hz leaves no signal. Give one under {Instrument.SampleRateHz / 2} Hz."));
        }
    }

    private static IEnumerable<int[]> InGroups(IEnumerable<int[]> feeds)
    {
        int[][] all = [.. feeds];
        var groupCount = (int)Math.Ceiling((double)all.Length * all.Max(feed => feed.Length) / MaxInGroup);
        return all.Chunk((all.Length + groupCount - 1) / groupCount).Select(
            group => group.SelectMany(feed => feed).ToArray());
    }
}
