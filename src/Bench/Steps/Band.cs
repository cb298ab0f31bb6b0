using PolActors.Protocols.Toml;

namespace PolActors.Bench.Steps;

internal static class Band
{
    public static (double LowHz, double HighHz)? Read(TomlValue? value) =>
        value?.List().Select(edge => edge.Number(Bounds.NotNegative)).ToArray() switch
        {
            null => null,
            [var low, var high] when low < high => (low, high),
            _ => throw value.Error($"{value.Key} must be two frequencies, the lower first, such as [0.1, 5]."),
        };
}
