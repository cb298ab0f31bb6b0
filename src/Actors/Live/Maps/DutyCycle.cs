namespace PolActors.Actors.Live.Maps;

/// <summary>Holds repeated work to a share of one core, by resting in proportion to how long it took.</summary>
/// <remarks>It counts time on the clock, so on a busy machine, where work takes longer, it takes less.</remarks>
internal sealed record DutyCycle
{
    /// <summary>About what compiling the solver adds to the first map. It never recurs, so it is not counted.</summary>
    private static readonly TimeSpan StartUpCost = TimeSpan.FromSeconds(2);

    /// <summary>With the 6% that a small board's recording takes, this stays under 15%.</summary>
    public double CoreFraction { get; init; } = 0.05;

    /// <summary>A convention, so that a short run's files are not replaced faster than anyone looks.</summary>
    public TimeSpan MinRest { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The rest r for which work / (work + r) is the share.</summary>
    public TimeSpan RestAfter(TimeSpan work) => work * (1 / CoreFraction - 1);

    public TimeSpan RestAfterMap(TimeSpan work, bool isFirst) =>
        RestAfter(isFirst ? work - StartUpCost : work) is var rest && rest > MinRest ? rest : MinRest;
}
