using PolActors.Readout;
using PolActors.Readout.Fourier;
using PolActors.Readout.Instruments;
using PolActors.Readout.Vectors;

namespace PolActors.Mapping.Chunks;

/// <summary>A run, cut into chunks and seen at one resolution: all that the work on a chunk depends on.</summary>
internal sealed class ChunkedRun
{
    /// <summary>With fewer good samples than this in a chunk, a channel's noise cannot be told.</summary>
    public const int LeastGoodSamples = 64;

    public ChunkedRun(ITimeStreams streams, int nside, IReadOnlyList<ChunkRange> ranges)
    {
        if (streams.SampleCount < 2 * LeastGoodSamples)
        {
            throw new InputException(
                $"the run has {streams.SampleCount} samples, and a map needs {2 * LeastGoodSamples} or more. "
                + "Record for longer.");
        }

        (Streams, Nside, Ranges) = (streams, nside, ranges);
        Feeds = [.. Feed.Of(streams.Instrument)];
        LongestChunk = ranges.Max(range => range.SampleCount);
    }

    public ITimeStreams Streams { get; }

    public int Nside { get; }

    public IReadOnlyList<ChunkRange> Ranges { get; }

    public Feed[] Feeds { get; }

    public int LongestChunk { get; }

    /// <summary>The width of the registers to work in. Only tests choose another.</summary>
    public int LaneCount { get; init; } = Lanes.Native;

    public Instrument Instrument => Streams.Instrument;

    public int ChannelCount => Instrument.Channels.Count;

    /// <summary>What a <see cref="Workspace"/> grows to, with its own tables.</summary>
    public long WorkspaceBytes => (ChannelCount + 2L) * sizeof(float) * RealFourier.LengthHolding(LongestChunk)
        + ChunkTables.Bytes(this, LongestChunk);
}
