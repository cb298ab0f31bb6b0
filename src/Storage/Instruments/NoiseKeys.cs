using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The noise that <c>[emulator]</c> sets for all channels and <c>[channel.emulator]</c> for one.</summary>
internal static class NoiseKeys
{
    private const string Detector = "detector_noise", DetectorWhite = "white_k_per_rthz";
    private const string Amplifier = "amplifier_noise", AmplifierWhite = "white_v_per_rthz";

    public static readonly string[] Keys = [Detector, Amplifier];
    public static readonly string[] KelvinKeys = [DetectorWhite, "knee_hz", "slope"];
    public static readonly Bounds Knee = Bounds.Between(0, 1e9), Slope = Bounds.Between(0.1, 4);

    public static ChannelNoise Read(TomlTable? table) =>
        new(Read(table?[Detector], DetectorWhite), Read(table?[Amplifier], AmplifierWhite));

    public static void Write(TomlText text, ChannelNoise noise) => text
        .Add(Detector, Describe(noise.Detector, DetectorWhite))
        .Add(Amplifier, Describe(noise.Amplifier, AmplifierWhite));

    public static NoiseModel ReadKelvin(TomlTable table) => ReadModel(table, DetectorWhite);

    private static NoiseModel? Read(TomlValue? value, string whiteKey) =>
        value?.Table(whiteKey, "knee_hz", "slope") is { } table ? ReadModel(table, whiteKey) : null;

    private static NoiseModel ReadModel(TomlTable table, string whiteKey) => new(
        table.Require(whiteKey, "2e-4").Number(Bounds.NotNegative),
        table["knee_hz"]?.Number(Knee) ?? 0,
        table["slope"]?.Number(Slope) ?? 1);

    private static (string, object)[]? Describe(NoiseModel? model, string whiteKey) =>
        model is null ? null : [(whiteKey, model.WhitePerRootHz), ("knee_hz", model.KneeHz), ("slope", model.Slope)];
}
