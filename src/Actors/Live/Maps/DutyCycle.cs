using System.Diagnostics;

namespace PolActors.Actors.Live.Maps;

/// <summary>Holds repeated work to a share of one core, by resting in proportion to what it cost.</summary>
internal sealed record DutyCycle
{
    /// <summary>About what compiling the solver adds to the first map. It never recurs, so it is not counted.</summary>
    private static readonly TimeSpan StartUpCost = TimeSpan.FromSeconds(2);

    /// <summary>With the 6% that a small board's recording takes, this stays under 15%.</summary>
    public double CoreFraction { get; init; } = 0.05;

    /// <summary>A convention, so that a short run's files are not replaced faster than anyone looks.</summary>
    public TimeSpan MinRest { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>
    /// Returns a function that gives what one thread's work has cost since now. The time on the clock overstates that
    /// on a busy machine, and the process's processor time does so beside a busy recorder, so it takes the smaller.
    /// </summary>
    public static Func<TimeSpan> StartMeter()
    {
        var (startedAt, used) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
        return () => new[] { Stopwatch.GetElapsedTime(startedAt), Environment.CpuUsage.TotalTime - used }.Min();
    }

    /// <summary>The rest r for which work / (work + r) is the share.</summary>
    public TimeSpan RestAfter(TimeSpan work) => work * (1 / CoreFraction - 1);

    public TimeSpan RestAfterMap(TimeSpan work, bool isFirst) =>
        RestAfter(isFirst ? work - StartUpCost : work) is var rest && rest > MinRest ? rest : MinRest;
}
