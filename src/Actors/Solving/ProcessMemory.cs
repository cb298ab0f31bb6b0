namespace PolActors.Actors.Solving;

/// <summary>Reads the garbage collector's view of memory, and sets its heap limit.</summary>
internal static class ProcessMemory
{
    /// <summary>All that the heap may ever take: the machine's memory, or what a container allows.</summary>
    public static long MaxHeapBytes { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>What this process can use beside the others now, less a conventional margin of 10%.</summary>
    public static long FreeBytes()
    {
        // The load is that at the last collection.
        GC.Collect(0);
        var memory = GC.GetGCMemoryInfo();
        var unusedBytes = memory.HighMemoryLoadThresholdBytes - memory.MemoryLoadBytes;
        return (long)(0.9 * Math.Min(MaxHeapBytes, unusedBytes + Environment.WorkingSet));
    }

    /// <summary>Compacts the large object heap, once half of a limit is committed.</summary>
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
