using PolActors.Bench.Procedures;
using PolActors.Protocols.Boards;

namespace PolActors.Bench.Steps;

/// <summary>How long a step of one take waits and records, on the board's clock.</summary>
internal sealed record DwellTime(double SettleS, double Seconds)
{
    public static readonly string[] Keys = ["settle_s", "seconds"];

    public static DwellTime Read(TomlTable table, double defaultSettleS, double defaultSeconds) => new(
        table["settle_s"]?.Number(Bounds.Between(0, 1e6)) ?? defaultSettleS,
        table["seconds"]?.Number(Bounds.Positive) ?? defaultSeconds);

    public Take[] TakesWith(Illumination light, DeviceUnderTest device) =>
        [new(light.Settings(device, Seconds), device.SamplesIn(SettleS), device.SamplesIn(Seconds))];
}

/// <summary>Reads a key that gives a band, such as <c>fit_band_hz</c>.</summary>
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

/// <summary>The modulated source that a step shines on all channels, against a cold load.</summary>
internal sealed record Illumination(DriveWave Wave, double AmplitudeK, double? FrequencyHz, double? EndFrequencyHz)
{
    /// <summary>A take ends early in a chirp's second sweep, so that both its ends are smooth.</summary>
    private const double SweepFraction = 0.9;

    public static readonly string[] Keys = ["wave", "amplitude_k", "frequency_hz", "end_frequency_hz"];

    public static Illumination Dark { get; } = new(DriveWave.Off, 0, null, null);

    public static Illumination Read(TomlTable table, DriveWave defaultWave) => new(
        table["wave"]?.OneOf("off", "square", "sine", "chirp", "noise") is { } word
            ? Enum.Parse<DriveWave>(word, ignoreCase: true)
            : defaultWave,
        table["amplitude_k"]?.Number(Bounds.Positive) ?? 0.05,
        table["frequency_hz"]?.Number(Bounds.Positive),
        table["end_frequency_hz"]?.Number(Bounds.Positive));

    /// <summary>A wave needs its own outputs. The others are set only on a rig that has them.</summary>
    /// <param name="seconds">The length of the take.</param>
    public Setting[] Settings(DeviceUnderTest device, double seconds)
    {
        Setting[] optional = [new(RigOutputs.Mode, (int)RigMode.Cold), new(RigOutputs.Channel, 0)];
        Setting amplitude = new(RigOutputs.Amplitude, AmplitudeK), wave = new(RigOutputs.Wave, (int)Wave);
        Setting frequency = new(RigOutputs.FrequencyHz, FrequencyHz ?? 3 / seconds);
        Setting[] needed = Wave switch
        {
            DriveWave.Off => device.Outputs.Contains(wave.Output) ? [wave] : [],
            DriveWave.Noise => [amplitude, wave],
            DriveWave.Chirp =>
            [
                amplitude, frequency, new(RigOutputs.EndFrequencyHz, EndFrequencyHz ?? 0.4 * device.StreamRateHz),
                new(RigOutputs.SweepS, SweepFraction * seconds), wave,
            ],
            _ => [amplitude, frequency, wave],
        };
        return [.. optional.Where(setting => device.Outputs.Contains(setting.Output)), .. needed];
    }
}
