using PolActors.Readout.Photons;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The <c>sensitivity</c> table of <c>[emulator]</c>, from which channels take their noise.</summary>
internal static class LoadingKeys
{
    public static readonly string[] Keys =
        ["sources", "efficiency", "optics_k", "bias_v", "amplifier_v_per_rthz", "knee_hz", "slope"];

    private const int MaxSources = 64;

    private static readonly Bounds Temperature = new(value => value is >= 0 and <= 1e6, "kelvin, from 0 to 1000000");

    public static Loading Read(TomlTable table)
    {
        var defaults = new Loading();
        return new Loading
        {
            Sources = table["sources"] is { } sources ? ReadSources(sources) : defaults.Sources,
            Efficiency = table["efficiency"]?.Number(Bounds.Between(1e-6, 1)) ?? defaults.Efficiency,
            OpticsK = Kelvin(table["optics_k"]) ?? defaults.OpticsK,
            BiasV = table["bias_v"]?.Number(Bounds.Between(1e-9, 1e3)),
            AmplifierVPerRootHz =
                table["amplifier_v_per_rthz"]?.Number(Bounds.Between(0, 1)) ?? defaults.AmplifierVPerRootHz,
            KneeHz = table["knee_hz"]?.Number(NoiseKeys.Knee) ?? defaults.KneeHz,
            Slope = table["slope"]?.Number(NoiseKeys.Slope) ?? defaults.Slope,
        };
    }

    public static TomlText Write(TomlText text, Loading loading) => text
        .Add("sources", loading.Sources.Select(Describe).ToList())
        .Add("efficiency", loading.Efficiency)
        .Add("optics_k", loading.OpticsK)
        .Add("bias_v", loading.BiasV)
        .Add("amplifier_v_per_rthz", loading.AmplifierVPerRootHz)
        .Add("knee_hz", loading.KneeHz)
        .Add("slope", loading.Slope);

    private static object Describe(LightSource source) => new (string, object)[]
    {
        ("name", source.Name), ("temperature_k", source.Kelvin), ("emissivity", source.Emissivity),
    };

    // Math.Abs turns −0 into 0, since 1 / T would otherwise be −∞.
    private static double? Kelvin(TomlValue? value) => value is null ? null : Math.Abs(value.Number(Temperature));

    private static LightSource[] ReadSources(TomlValue value) => value.List().Count > MaxSources
        ? throw value.Error($"there may be {MaxSources} sources at most. Merge some.")
        : [
            .. value.Tables("name", "temperature_k", "emissivity").Select((table, index) => new LightSource(
                table["name"]?.Text() ?? $"source {index + 1}",
                Kelvin(table.Require("temperature_k", "10"))!.Value,
                table["emissivity"]?.Number(Bounds.Between(0, 1)) ?? 1)),
        ];
}
