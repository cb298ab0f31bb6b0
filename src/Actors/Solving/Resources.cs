using PolActors.Mapping.Streams;

namespace PolActors.Actors.Solving;

/// <summary>
/// What a process may use for a solve. Neither number changes the result. Null takes what the machine has.
/// </summary>
internal sealed record Resources(int? Threads = null, long? MemoryBytes = null)
{
    /// <summary>Resident outside the heap: the runtime, the libraries and the compiled code. Empirical.</summary>
    private const long RuntimeBytes = 95_000_000;

    /// <summary>The same for remoting.</summary>
    private const long RemotingBytes = 25_000_000;

    /// <summary>The transport's pooled buffers.</summary>
    private const long RemotingHeapBytes = 40_000_000;

    /// <summary>Whether the solve has the process to itself, so that the limit may be put on the whole heap.</summary>
    public bool OwnsProcess { get; init; }

    public bool IsInCluster { get; init; }

    /// <summary>How many solves' maps and spectra are held at once.</summary>
    public int Solves { get; init; } = 1;

    /// <summary>The most that chunks may keep between steps, however much memory is free.</summary>
    public long MaxCacheBytes { get; init; } = long.MaxValue;

    public int MaxThreads => Threads ?? Environment.ProcessorCount;

    public long OutsideHeapBytes => RuntimeBytes + (IsInCluster ? RemotingBytes : 0);

    public long MachineBytes => ProcessMemory.MaxHeapBytes + OutsideHeapBytes;

    public long AllowedBytes => Math.Min(MemoryBytes ?? long.MaxValue, MachineBytes);

    /// <summary>For each of several processes on this machine. What the user gave holds for each as it is.</summary>
    public Resources SharedAmong(int processes) => processes == 1
        ? this
        : this with
        {
            Threads = Threads ?? Math.Max(1, Environment.ProcessorCount / processes),
            MemoryBytes = MemoryBytes ?? ProcessMemory.FreeBytes() / processes,
        };

    /// <summary>
    /// Threads come before the cache: one more gains more than the few chunks that would fit instead.
    /// </summary>
    /// <param name="usableBytes">What to stay within, if one thread and no cache can.</param>
    public ResourcePlan PlanFor(ChunkedRun run, PixelCounts pixels, long usableBytes)
    {
        var needs = MemoryNeeds.Of(run, pixels, Solves);
        var fixedBytes = OutsideHeapBytes + needs.SharedBytes + (IsInCluster ? RemotingHeapBytes : 0);
        var spareBytes = usableBytes - fixedBytes;
        var threads = (int)Math.Clamp(spareBytes / needs.ThreadBytes, 1, Math.Min(MaxThreads, run.Ranges.Count));
        var cacheBytes = Math.Min(MaxCacheBytes, spareBytes - threads * needs.ThreadBytes);
        return new ResourcePlan(threads, cacheBytes, fixedBytes + needs.ThreadBytes);
    }
}

/// <param name="CacheBytes">For chunks to keep their tables in.</param>
/// <param name="MinBytes">The lowest limit that would do.</param>
internal readonly record struct ResourcePlan(int Threads, long CacheBytes, long MinBytes);
