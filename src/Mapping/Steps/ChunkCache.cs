using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fourier;

namespace PolActors.Mapping.Steps;

/// <summary>What a chunk keeps from step to step. All of it can be worked out again from the run.</summary>
internal sealed class ChunkCache(ChunkedRun run, ChunkRange range, CacheBudget budget) : IDisposable
{
    private (ChunkPixels Pixels, Gaps Unpointed)? _survey;
    private SplitMask? _mask;

    public ChunkRange Range => range;

    public RealFourier Fourier => field ??= RealFourier.Holding(range.SampleCount, run.LaneCount);

    /// <summary>Zero before <see cref="TablesIn"/> is first called.</summary>
    public int PixelCount => _survey?.Pixels.Count ?? 0;

    public ChunkPixels Pixels => _survey!.Value.Pixels;

    /// <summary>The samples with no valid pointing.</summary>
    public Gaps Unpointed => _survey!.Value.Unpointed;

    /// <summary>What was found when the channels were last read, if they have been.</summary>
    public ChannelFlags[]? Flags { get; set; }

    /// <summary>Its own tables if the budget has room, and else the workspace's, with its pointing in them.</summary>
    public ChunkTables TablesIn(Workspace workspace, bool withOffsets)
    {
        var own = budget.TablesOf(this, run, range.SampleCount);
        var tables = own ?? workspace.Tables;
        if (tables.Range != range || _survey is null || withOffsets && !tables.HasOffsets)
        {
            var (pixels, unpointed) = tables.LoadPointing(range, withOffsets, workspace);
            _survey ??= (new ChunkPixels(pixels), unpointed);
            Array.ForEach(own?.Pointing ?? [], pointing => pointing.TrimExcess());
        }

        return tables;
    }

    public void LoadNoise(ChunkNoise noise, ChunkTables tables, Workspace workspace)
    {
        if (!ReferenceEquals(tables.Noise, noise))
        {
            tables.InverseNoise.Load(noise, GapsUnder(noise, workspace), Fourier);
            tables.Noise = noise;
        }
    }

    /// <summary>The glitches that the noise was measured without are gaps too.</summary>
    public Gaps[] GapsUnder(ChunkNoise noise, Workspace workspace)
    {
        Flags ??=
        [
            .. Enumerable.Range(0, run.ChannelCount).Select(channel => ChannelReader.Read(
                run.Streams, range, channel, Unpointed, workspace.Block, workspace.Scratch(0, Fourier))),
        ];
        var flags = run.OfStreams(Flags.Zip(noise.Channels, (read, known) => read with { Glitches = known.Glitches }));
        return Array.ConvertAll(flags, found => Deconvolution.Spoiled(found.Gaps));
    }

    public SplitMask MaskOf(Split split) => _mask = _mask?.Split == split ? _mask : new(split, run, range);

    public void Dispose() => budget.Release(this);
}
