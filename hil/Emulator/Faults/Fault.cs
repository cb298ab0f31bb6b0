namespace PolActors.Emulator.Faults;

/// <summary>In lower case, these are the values of <c>kind</c> in a fault script.</summary>
internal enum FaultKind
{
    Drop,
    Repeat,
    Cut,
    Corrupt,
    Banner,
    Stall,
    Unplug,
    Reset,
    Drift,
    Dead,
    Reorder,
}

/// <summary>One entry of a fault script. Its times are on the board's clock.</summary>
internal sealed record Fault(FaultKind Kind)
{
    public double AtS { get; init; }

    /// <summary>The period, or the mean interval if random. Infinite for a fault that occurs once.</summary>
    public double IntervalS { get; init; } = double.PositiveInfinity;

    /// <summary>Whether it comes as a Poisson process that begins at <see cref="AtS"/>.</summary>
    public bool IsRandom { get; init; }

    public double UntilS { get; init; } = double.PositiveInfinity;

    public double LengthS { get; init; }

    /// <summary>What a banner or a reset prints.</summary>
    public string Text { get; init; } = "";

    /// <summary>The board's clock error in parts per million, positive if it is fast.</summary>
    public double DriftPpm { get; init; }

    /// <summary>The column of a dead channel.</summary>
    public int Column { get; init; }

    /// <summary>What a dead channel reads, in counts.</summary>
    public double Value { get; init; }

    public string Word => WordFor(Kind);

    public bool LosesFrames => Kind is FaultKind.Drop or FaultKind.Cut or FaultKind.Corrupt or FaultKind.Unplug;

    public static string WordFor(FaultKind kind) => kind.ToString().ToLowerInvariant();
}

/// <param name="Seed">Fixes when the random faults come, and which bytes they damage.</param>
internal sealed record FaultScript(IReadOnlyList<Fault> Faults, long Seed)
{
    public static FaultScript None { get; } = new([], 0);
}
