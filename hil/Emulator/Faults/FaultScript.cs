namespace PolActors.Emulator.Faults;

/// <param name="Seed">Fixes when the random faults come, and which bytes they damage.</param>
internal sealed record FaultScript(IReadOnlyList<Fault> Faults, long Seed)
{
    public static FaultScript None { get; } = new([], 0);
}
