using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;
using PolActors.Readout;

namespace PolActors.Actors.Solving;

/// <summary>
/// What the chunks of one process share: the run, the cache, and a workspace for each busy thread. As it learns how
/// many pixels there are, it shrinks the cache to fit them, and then the number of threads.
/// </summary>
internal sealed class WorkspacePool
{
    public const string Dispatcher = "polactors.compute";

    private readonly Resources _resources;
    private readonly long _usableBytes;
    private readonly CacheBudget _cache = new(0);
    private readonly Stack<Workspace> _idle = [];
    private ChunkedRun _run;
    private int[] _chunkPixels;
    private PixelCounts _pixels;
    private ResourcePlan _plan;
    private long _heapLimitBytes;
    private int _busy;

    public WorkspacePool(ChunkedRun run, Resources resources)
    {
        (_run, _resources, _chunkPixels) = (run, resources, new int[run.Ranges.Count]);
        _usableBytes = Math.Min(resources.AllowedBytes, ProcessMemory.FreeBytes());
        Replan(default);
    }

    /// <summary>How many may work at once. It never rises within a solve.</summary>
    public int Threads => _plan.Threads;

    private bool Fits => _plan.MinBytes <= _resources.AllowedBytes;

    /// <summary>Threads of their own, so that long work never holds up the actors that coordinate it.</summary>
    public static string DispatcherSettings(Resources resources) => $$"""
        {{Dispatcher}} {
          type = Dispatcher
          executor = fork-join-executor
          dedicated-thread-pool.thread-count = {{resources.MaxThreads}}
          throughput = 1
        }
        """;

    public Chunk CreateChunk(int index) => new(_run, index, _cache);

    /// <summary>The same chunk, unless the run has grown and moved its boundaries.</summary>
    public Chunk Renew(Chunk chunk)
    {
        if (chunk.Range == _run.Ranges[chunk.Index])
        {
            return chunk;
        }

        chunk.Dispose();
        return CreateChunk(chunk.Index);
    }

    /// <summary>Goes on to more of the same run, while no chunk is at work.</summary>
    public void Extend(ChunkedRun grown)
    {
        lock (_idle)
        {
            if (grown.LongestChunk != _run.LongestChunk)
            {
                _idle.Clear();
            }

            (_run, _chunkPixels, _plan) = (grown, new int[grown.Ranges.Count], default);
            Replan(_pixels);
        }
    }

    /// <exception cref="InputException">They do not fit, even with one thread and no cache.</exception>
    public void MakeRoomFor(PixelCounts pixels)
    {
        lock (_idle)
        {
            Replan(pixels);
            if (!Fits)
            {
                // Enough for any sky, so that the next try is not refused again after its first pass.
                var minBytes = _resources.PlanFor(_run, _pixels with { KeepsSlopes = true }, _usableBytes).MinBytes;
                var advice = minBytes <= _resources.MachineBytes ? "Raise --memory-mb" : "Use a larger machine";
                throw new InputException(
                    $"at nside {_run.Nside} this run needs {Math.Ceiling(minBytes / 1e6)} MB, and "
                    + $"{_resources.AllowedBytes / 1_000_000} MB is allowed. {advice}, or lower --nside or "
                    + "--chunk-seconds.");
            }
        }
    }

    /// <summary>If the step throws, its workspace is dropped with whatever it left there.</summary>
    public ChunkAnswer Perform(Chunk chunk, SolveStep step)
    {
        var workspace = Rent(step);
        Workspace? reusable = null;
        try
        {
            var answer = chunk.Perform(step, workspace);
            reusable = workspace;
            return answer;
        }
        finally
        {
            Return(reusable, chunk);
        }
    }

    /// <summary>
    /// Each pass's maps fragment the heap, and under a limit the collector may fail before it compacts it.
    /// </summary>
    public void CompactHeap()
    {
        if (_heapLimitBytes > 0)
        {
            ProcessMemory.CompactIfNear(_heapLimitBytes);
        }
    }

    /// <summary>Leaves the memory to whatever follows the solve.</summary>
    public void Clear()
    {
        lock (_idle)
        {
            _idle.Clear();
            _cache.Resize(0);
        }
    }

    private Workspace Rent(SolveStep step)
    {
        lock (_idle)
        {
            // The coverage step runs even if the solve cannot fit, since it finds how much memory is needed.
            if (step is not CoverageStep)
            {
                MakeRoomFor(_pixels with { OfMap = step.Pixels.Count });
            }

            while (_busy >= Threads)
            {
                Monitor.Wait(_idle);
            }

            var workspace = _idle.TryPop(out var idle) ? idle : new Workspace(_run);
            _busy++;
            return workspace;
        }
    }

    private void Return(Workspace? workspace, Chunk chunk)
    {
        lock (_idle)
        {
            _busy--;
            Monitor.PulseAll(_idle);
            if (workspace is not null && _busy + _idle.Count < Threads)
            {
                _idle.Push(workspace);
            }

            if (_chunkPixels[chunk.Index] < chunk.PixelCount)
            {
                _chunkPixels[chunk.Index] = chunk.PixelCount;
                Replan(new PixelCounts(chunk.PixelCount, chunk.PixelCount, _chunkPixels.Sum(count => (long)count)));
            }
        }
    }

    private void Replan(PixelCounts pixels)
    {
        if (_plan != default && _pixels.AtLeast(pixels) == _pixels)
        {
            return;
        }

        _pixels = _pixels.AtLeast(pixels);
        _plan = _resources.PlanFor(_run, _pixels, _usableBytes);
        _cache.Resize(_plan.CacheBytes);
        while (_idle.Count > 0 && _busy + _idle.Count > Threads)
        {
            _idle.Pop();
        }

        var heapBytes = Fits ? _resources.AllowedBytes - _resources.OutsideHeapBytes : ProcessMemory.MaxHeapBytes;
        if (_resources is { OwnsProcess: true, MemoryBytes: not null } && heapBytes != _heapLimitBytes)
        {
            ProcessMemory.LimitHeap(_heapLimitBytes = heapBytes);
        }
    }
}
