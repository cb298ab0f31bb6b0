namespace PolActors.Actors.Solving;

/// <summary>
/// The workers of a job, and the chunks that each owns. Chunks move only when that is needed or saves time.
/// </summary>
internal sealed class ChunkScheduler(int chunkCount)
{
    // A convention, so that one slow iteration moves nothing.
    private const int TimingsBeforeMoving = 4;

    private readonly List<WorkerState> _workers = [];
    private bool _mustAllocate;

    public IReadOnlyList<WorkerState> Workers => _workers;

    public void Add(WorkerState worker)
    {
        _workers.Add(worker);
        _mustAllocate = true;
    }

    /// <summary>The next step shares out so many chunks.</summary>
    public void Resize(int count)
    {
        (chunkCount, _mustAllocate) = (count, true);
        _workers.ForEach(worker => worker.Owned = [.. worker.Owned.Where(chunk => chunk < count)]);
    }

    /// <summary>The others take its chunks at once, with those that the current step still needs.</summary>
    public void Remove(WorkerState lost)
    {
        _workers.Remove(lost);
        int[] unfinished = [.. lost.Pending, .. lost.Order?.Chunks ?? []];
        MoveTo(LoadBalancer.Allocate(Speeds(), Counts(), chunkCount));
        _workers.ForEach(worker => worker.Pending.AddRange(worker.Owned.Intersect(unfinished)));
    }

    /// <summary>Between steps, chunks may move to a new worker, or to a faster one.</summary>
    public void BeginStep()
    {
        if (_mustAllocate || (_workers.Count > 1 && _workers.TrueForAll(IsTimed)))
        {
            // A worker with no chunk would never be timed again, so one slow moment would idle it for good.
            int[] minCounts = [.. _workers.Select((_, index) => index < chunkCount ? 1 : 0)];
            var better = LoadBalancer.Allocate(Speeds(), minCounts, chunkCount);
            if (_mustAllocate || LoadBalancer.IsWorthMoving(Speeds(), Counts(), better))
            {
                MoveTo(better);
            }
        }

        _mustAllocate = false;
        _workers.ForEach(worker => worker.Pending.AddRange(worker.Owned));
    }

    private static bool IsTimed(WorkerState worker) => worker.Owned is [] || worker.Timings >= TimingsBeforeMoving;

    private int[] Counts() => [.. _workers.Select(worker => worker.Owned.Length)];

    /// <summary>A worker that has not been timed is taken to be as fast as the others.</summary>
    private LoadBalancer.WorkerSpeed[] Speeds()
    {
        var meanS = _workers.Average(worker => worker.RoundS) ?? 1;
        return [.. _workers.Select(worker => new LoadBalancer.WorkerSpeed(worker.Threads, worker.RoundS ?? meanS))];
    }

    private void MoveTo(int[] counts)
    {
        var kept = _workers.Zip(counts, (worker, count) => worker.Owned.Take(count)).ToArray();
        var free = new Queue<int>(Enumerable.Range(0, chunkCount).Except(kept.SelectMany(chunks => chunks)));
        foreach (var (worker, count, own) in _workers.Zip(counts, kept))
        {
            if (count != worker.Owned.Length)
            {
                worker.Owned = [.. own, .. Enumerable.Range(0, count - own.Count()).Select(_ => free.Dequeue())];
            }
        }
    }
}
