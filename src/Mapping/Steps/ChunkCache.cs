using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>What a chunk keeps from step to step. All of it can be worked out again from the run.</summary>
internal sealed class ChunkCache(ChunkedRun run, ChunkRange range, CacheBudget budget) : IDisposable
{
    private (ChunkPixels Pixels, Gaps Unpointed)? _coverage;
    private SplitMask? _mask;

    public ChunkRange Range => range;

    public RealFourier Fourier => field ??= RealFourier.Holding(range.SampleCount, run.LaneCount);

    /// <summary>Zero before <see cref="TablesIn"/> is first called.</summary>
    public int PixelCount => _coverage?.Pixels.Count ?? 0;

    public ChunkPixels Pixels => _coverage!.Value.Pixels;

    /// <summary>The samples with no valid pointing.</summary>
    public Gaps Unpointed => _coverage!.Value.Unpointed;

    /// <summary>What was found when the channels were last read, if they have been.</summary>
    public ChannelFlags[]? Flags { get; set; }

    /// <summary>Its own tables if the budget has room, and else the workspace's, with its pointing in them.</summary>
    public ChunkTables TablesIn(Workspace workspace, bool withOffsets)
    {
        var own = budget.TablesOf(this, run, range.SampleCount);
        var tables = own ?? workspace.Tables;
        if (tables.Range != range || _coverage is null || withOffsets && !tables.HasOffsets)
        {
            var (pixels, unpointed) = tables.LoadPointing(range, withOffsets, workspace);
            _coverage ??= (new ChunkPixels(pixels), unpointed);
            Array.ForEach(own?.Pointing ?? [], pointing => pointing.TrimExcess());
        }

        return tables;
    }

    public void LoadNoise(ChunkNoise noise, ChunkTables tables, Workspace workspace)
    {
        if (!ReferenceEquals(tables.Noise, noise))
        {
            tables.InverseNoise.Load(noise, GapsFor(noise, workspace), Fourier);
            tables.Noise = noise;
        }
    }

    /// <summary>The glitches that the noise was measured without are gaps too.</summary>
    public Gaps[] GapsFor(ChunkNoise noise, Workspace workspace)
    {
        Flags ??=
        [
            .. Enumerable.Range(0, run.ChannelCount).Select(channel => ChannelReader.Read(
                run.Streams, range, channel, Unpointed, workspace.Block, workspace.Scratch(0, Fourier))),
        ];
        var flags = run.OfStreams(Flags.Zip(noise.Channels, (read, known) => read with { Glitches = known.Glitches }));
        return Array.ConvertAll(flags, found => Deconvolution.WithMargins(found.Gaps));
    }

    public SplitMask MaskOf(Split split) => _mask = _mask?.Split == split ? _mask : new(split, run, range);

    public void Dispose() => budget.Release(this);
}

/// <summary>
/// The tables that chunks keep between steps, within a budget that may change. Chunks that come too late rebuild
/// theirs each time: every step visits every chunk, so replacing one by another would gain nothing.
/// </summary>
internal sealed class CacheBudget(long bytes)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<ChunkCache, (ChunkTables Tables, long Bytes)> _kept = [];
    private long _allowedBytes = bytes;
    private long _usedBytes;

    /// <summary>Null if there is no room for them.</summary>
    public ChunkTables? TablesOf(ChunkCache chunk, ChunkedRun run, int sampleCount)
    {
        lock (_lock)
        {
            if (_kept.TryGetValue(chunk, out var kept))
            {
                return kept.Tables;
            }

            var needed = ChunkTables.Bytes(run, sampleCount);
            if (_usedBytes + needed > _allowedBytes)
            {
                return null;
            }

            var tables = new ChunkTables(run, sampleCount);
            (_kept[chunk], _usedBytes) = ((tables, needed), _usedBytes + needed);
            return tables;
        }
    }

    /// <summary>Drops as many tables as it must.</summary>
    public void Resize(long allowedBytes)
    {
        lock (_lock)
        {
            _allowedBytes = Math.Max(0, allowedBytes);
            while (_usedBytes > _allowedBytes)
            {
                Release(_kept.Keys.First());
            }
        }
    }

    public void Release(ChunkCache chunk)
    {
        lock (_lock)
        {
            _usedBytes -= _kept.Remove(chunk, out var kept) ? kept.Bytes : 0;
        }
    }
}
