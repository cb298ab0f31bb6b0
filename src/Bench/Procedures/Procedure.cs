namespace PolActors.Bench.Procedures;

/// <summary>A value for an output: one of the board's columns, or one that the plan sends elsewhere.</summary>
internal sealed record Setting(string Output, double Value);

/// <summary>One acquisition: sets outputs, waits for them to settle, and records samples.</summary>
/// <param name="Settings">They hold until a later take changes them, or the step ends.</param>
internal sealed record Take(IReadOnlyList<Setting> Settings, long SettleSamples, long Samples)
{
    /// <summary>What the operator must do first.</summary>
    public string? Prompt { get; init; }
}

/// <summary>What one step of a plan asks of the bench. It makes one run.</summary>
internal sealed record Procedure(string Name, string Kind, IReadOnlyList<Take> Takes);
