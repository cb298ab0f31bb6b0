namespace PolActors.Benchmarks.Clustering;

internal enum FaultKind
{
    /// <summary>A node is killed, and a new one starts and joins late.</summary>
    Kill,

    /// <summary>A node leaves cleanly, and a new one starts.</summary>
    Leave,

    /// <summary>A node is frozen for too short a time to be declared lost.</summary>
    Pause,

    /// <summary>A node is frozen until it is declared lost, and then answers late.</summary>
    Freeze,

    /// <summary>The coordinator is killed, and resumed.</summary>
    Resume,
}

internal sealed record Fault(FaultKind Kind, int Node, int Iteration)
{
    /// <summary>One fault or two, each on a node of its own.</summary>
    public static Fault[] Schedule(int seed, int iterations)
    {
        var random = new Random(seed);
        var kinds = Enum.GetValues<FaultKind>();
        return
        [
            .. Enumerable.Range(0, random.Next(1, 3))
                .Select(node => new Fault(kinds[random.Next(kinds.Length)], node, random.Next(1, iterations * 2 / 3)))
                .OrderBy(fault => fault.Iteration),
        ];
    }

    public override string ToString() => $"{Kind} at {Iteration}";
}

/// <param name="LongestPauseS">Between one iteration and the next.</param>
/// <param name="HealthyLost">Nodes that were declared lost though nothing was done to them.</param>
internal sealed record FaultOutcome(bool IsSame, double LongestPauseS, int Lost, int HealthyLost)
{
    public override string ToString() =>
        $"{(IsSame ? "same" : "DIFFERENT")}, {Lost} lost ({HealthyLost} healthy), longest pause {LongestPauseS:0.0} s";
}
