using PolActors.Protocols.Toml;

namespace PolActors.Bench.Steps;

/// <summary>A value of <c>kind</c> in a plan's <c>[[step]]</c>.</summary>
/// <param name="Keys">Its own keys, beside those that every step has.</param>
/// <param name="Quantities">What it reads, and so what limits may name. The names carry their units.</param>
internal sealed record StepKind(string Name, string[] Keys, string[] Quantities, Func<TomlTable, IStep> Read)
{
    public static IReadOnlyList<StepKind> All { get; } =
    [
        TransferStep.Kind,
        NoiseStep.Kind,
        PairStep.Kind,
        SampleRateStep.Kind,
        CrosstalkStep.Kind,
        LinearityStep.Kind,
        LoadCurveStep.Kind,
        PolarizerStep.Kind,
    ];
}
