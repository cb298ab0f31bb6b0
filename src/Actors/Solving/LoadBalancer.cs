namespace PolActors.Actors.Solving;

/// <summary>How many chunks each worker should have, so that the last one finishes soonest.</summary>
internal static class LoadBalancer
{
    /// <summary>A convention. A chunk that moves must be rebuilt, so a gain under 15% is not worth it.</summary>
    private const double MaxTimeRatioToMove = 0.85;

    /// <param name="RoundS">The time for one chunk on each thread.</param>
    public readonly record struct WorkerSpeed(int Threads, double RoundS)
    {
        public double SecondsFor(int chunks) => RoundS * Math.Ceiling((double)chunks / Threads);
    }

    /// <param name="minCounts">What each has already, and keeps.</param>
    public static int[] Allocate(WorkerSpeed[] speeds, int[] minCounts, int chunkCount)
    {
        int[] counts = [.. minCounts];
        (double, double) CostOfOneMore(int k) =>
            (speeds[k].SecondsFor(counts[k] + 1), (double)counts[k] / speeds[k].Threads);
        var next = new PriorityQueue<int, (double, double)>(speeds.Select((_, k) => (k, CostOfOneMore(k))));
        for (var allocated = minCounts.Sum(); allocated < chunkCount; allocated++)
        {
            var k = next.Dequeue();
            counts[k]++;
            next.Enqueue(k, CostOfOneMore(k));
        }

        return counts;
    }

    public static bool IsWorthMoving(WorkerSpeed[] speeds, int[] current, int[] better) =>
        SlowestS(speeds, better) < MaxTimeRatioToMove * SlowestS(speeds, current);

    private static double SlowestS(WorkerSpeed[] speeds, int[] counts) =>
        speeds.Zip(counts, (speed, n) => speed.SecondsFor(n)).Max();
}
