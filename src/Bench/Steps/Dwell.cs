using PolActors.Protocols.Procedures;
using PolActors.Protocols.Toml;

namespace PolActors.Bench.Steps;

/// <summary>How long a step of one take waits and records, on the board's clock.</summary>
internal sealed record Dwell(double SettleS, double Seconds)
{
    public static readonly string[] Keys = ["settle_s", "seconds"];

    public static Dwell Read(TomlTable table, double usualSettleS, double usualSeconds) => new(
        table["settle_s"]?.Number(Bounds.Between(0, 1e6)) ?? usualSettleS,
        table["seconds"]?.Number(Bounds.Positive) ?? usualSeconds);

    public Take[] Under(Illumination light, Subject subject) =>
        [new(light.Settings(subject, Seconds), subject.SamplesIn(SettleS), subject.SamplesIn(Seconds))];
}
