namespace PolActors.Actors.Solving;

/// <summary>What the garbage collector knows of this machine's memory, and what it is told.</summary>
internal static class ProcessMemory
{
    /// <summary>All that the heap may ever take: the machine's memory, or what a container allows.</summary>
    public static long MaxHeapBytes { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>What this process can hold without crowding the others, as they stand now.</summary>
    public static long FreeBytes()
    {
        // The load is that at the last collection.
        GC.Collect(0);
        var memory = GC.GetGCMemoryInfo();
        var unusedBytes = memory.HighMemoryLoadThresholdBytes - memory.MemoryLoadBytes;
        return (long)(0.9 * Math.Min(MaxHeapBytes, unusedBytes + Environment.WorkingSet));
    }

    /// <summary>Gives back the holes between large arrays, once half of a limit is committed.</summary>
    public static void CompactIfNear(long limitBytes)
    {
        if (GC.GetGCMemoryInfo().TotalCommittedBytes > limitBytes / 2)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    /// <summary>From now on the collector compacts the heap rather than let it grow past this.</summary>
    public static void LimitHeap(long bytes)
    {
        // A limit under what is committed is refused.
        CompactIfNear(bytes);
        AppContext.SetData("GCHeapHardLimit", (ulong)Math.Min(bytes, MaxHeapBytes));
        GC.RefreshMemoryLimit();
    }
}
