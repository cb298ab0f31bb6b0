using PolActors.Bench.Procedures;
using PolActors.Storage.Toml;

namespace PolActors.Bench.Steps;

/// <summary>How long a step of one take waits and records, on the board's clock.</summary>
internal sealed record DwellTime(double SettleS, double Seconds)
{
    public static readonly string[] Keys = ["settle_s", "seconds"];

    public static DwellTime Read(TomlTable table, double defaultSettleS, double defaultSeconds) => new(
        table["settle_s"]?.Number(Bounds.Between(0, 1e6)) ?? defaultSettleS,
        table["seconds"]?.Number(Bounds.Positive) ?? defaultSeconds);

    public Take[] Under(Illumination light, DeviceUnderTest subject) =>
        [new(light.Settings(subject, Seconds), subject.SamplesIn(SettleS), subject.SamplesIn(Seconds))];
}

internal static class FrequencyBand
{
    public static (double LowHz, double HighHz)? Read(TomlValue? value) =>
        value?.List().Select(edge => edge.Number(Bounds.NotNegative)).ToArray() switch
        {
            null => null,
            [var low, var high] when low < high => (low, high),
            _ => throw value.Error($"{value.Key} must be two frequencies, the lower first, such as [0.1, 5]."),
        };
}
