using PolActors.Mapping.Chunks;
using PolActors.Readout;

namespace PolActors.Actors.Solving;

/// <summary>
/// What a process may use for a solve. Neither number changes the result. Null takes what the machine has.
/// </summary>
internal sealed record Resources(int? Threads = null, long? MemoryBytes = null)
{
    /// <summary>The runtime, the compiled code, the actor system and the transform's tables.</summary>
    public const long FixedBytes = 130L << 20;

    private static long MachineBytes => (long)(0.8 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    /// <summary>For each of several processes on this machine. What the user gave holds for each as it is.</summary>
    public Resources SharedAmong(int processes) => processes == 1
        ? this
        : new(Threads ?? Math.Max(1, Environment.ProcessorCount / processes), MemoryBytes ?? MachineBytes / processes);

    public ResourcePlan PlanFor(ChunkedRun run)
    {
        var spareBytes = (MemoryBytes ?? MachineBytes) - FixedBytes;
        if (spareBytes < run.WorkspaceBytes)
        {
            throw new InputException(
                $"a chunk of this run needs {((FixedBytes + run.WorkspaceBytes) >> 20) + 1} MB, and "
                + $"{(FixedBytes + spareBytes) >> 20} MB is allowed. Raise --memory-mb, or lower --chunk-seconds.");
        }

        var affordable = (int)Math.Clamp(spareBytes / 2 / run.WorkspaceBytes, 1, run.Ranges.Count);
        var threads = Math.Min(Threads ?? Environment.ProcessorCount, affordable);
        var leftBytes = spareBytes - threads * run.WorkspaceBytes;
        return new ResourcePlan(threads, CacheBytes: leftBytes / 2, MapBytes: leftBytes / 2);
    }
}

/// <param name="CacheBytes">For chunks to keep their tables in.</param>
/// <param name="MapBytes">For the solver's maps.</param>
internal sealed record ResourcePlan(int Threads, long CacheBytes, long MapBytes);
