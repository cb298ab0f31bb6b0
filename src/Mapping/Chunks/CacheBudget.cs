namespace PolActors.Mapping.Chunks;

/// <summary>The memory that chunks may keep their tables in. Those that come too late rebuild them each time.</summary>
internal sealed class CacheBudget(long bytes)
{
    private long _freeBytes = bytes;

    public bool TryReserve(long bytes)
    {
        if (Interlocked.Add(ref _freeBytes, -bytes) >= 0)
        {
            return true;
        }

        Release(bytes);
        return false;
    }

    public void Release(long bytes) => Interlocked.Add(ref _freeBytes, bytes);
}
