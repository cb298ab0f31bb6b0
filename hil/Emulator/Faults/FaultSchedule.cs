using PolActors.Emulator.Boards.Stages;
using PolActors.Numerics;

namespace PolActors.Emulator.Faults;

/// <summary>The occurrences of a script's faults, in order of time and then of the script.</summary>
internal sealed class FaultSchedule
{
    private readonly PriorityQueue<(Fault Fault, SeededRandom Random), (double TimeS, int Number)> _queue = new();
    private readonly double _rateHz;
    private readonly long _seed;
    private int _count;

    public FaultSchedule(IEnumerable<Fault> faults, double sampleRateHz, long seed)
    {
        (_rateHz, _seed) = (sampleRateHz, seed);
        foreach (var fault in faults)
        {
            Add(fault);
        }
    }

    /// <summary>The next fault, and the sample at which it is due. Null after the last.</summary>
    public (Fault Fault, long Sample)? Next => _queue.TryPeek(out var next, out var due)
        ? (next.Fault, (long)Math.Min(Math.Round(due.TimeS * _rateHz), 1e18))
        : null;

    public void Add(Fault fault)
    {
        var random = new SeededRandom(_seed, (long)RandomSource.FaultTimes, _count);
        Schedule(fault, random, fault.AtS + (fault.IsRandom ? WaitS(fault, random) : 0), _count++);
    }

    /// <summary>Moves past the next fault, which began at this sample. Overdue repeats are skipped.</summary>
    public void Advance(long sample)
    {
        _queue.TryDequeue(out var next, out var due);
        var (nextS, nowS) = (due.TimeS + WaitS(next.Fault, next.Random), sample / _rateHz);
        Schedule(next.Fault, next.Random, Math.Max(nextS, nowS + (1 / _rateHz)), due.Number);
    }

    private static double WaitS(Fault fault, SeededRandom random) =>
        fault.IntervalS * (fault.IsRandom ? random.NextExponential() : 1);

    private void Schedule(Fault fault, SeededRandom random, double timeS, int number)
    {
        if (double.IsFinite(timeS) && timeS <= fault.UntilS)
        {
            _queue.Enqueue((fault, random), (timeS, number));
        }
    }
}
