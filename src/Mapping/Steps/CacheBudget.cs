using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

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
