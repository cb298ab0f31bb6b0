using PolActors.Bench.Procedures;
using PolActors.Protocols.Boards;
using PolActors.Storage.Toml;

namespace PolActors.Bench.Steps;

/// <summary>The light that a step shines on all channels, before a cold load.</summary>
internal sealed record Illumination(DriveWave Wave, double AmplitudeK, double? FrequencyHz, double? EndFrequencyHz)
{
    /// <summary>A take ends early in a chirp's second sweep, so that both its ends are smooth.</summary>
    private const double SweepShare = 0.9;

    public static readonly string[] Keys = ["wave", "amplitude_k", "frequency_hz", "end_frequency_hz"];

    public static Illumination Dark { get; } = new(DriveWave.Off, 0, null, null);

    public static Illumination Read(TomlTable table, DriveWave usual) => new(
        table["wave"]?.OneOf("off", "square", "sine", "chirp", "noise") is { } word
            ? Enum.Parse<DriveWave>(word, ignoreCase: true)
            : usual,
        table["amplitude_k"]?.Number(Bounds.Positive) ?? 0.05,
        table["frequency_hz"]?.Number(Bounds.Positive),
        table["end_frequency_hz"]?.Number(Bounds.Positive));

    /// <summary>A wave needs its own outputs. The others are set only on a rig that has them.</summary>
    /// <param name="seconds">The length of the take.</param>
    public Setting[] Settings(DeviceUnderTest subject, double seconds)
    {
        Setting[] optional = [new(RigOutputs.Mode, (int)RigMode.Cold), new(RigOutputs.Channel, 0)];
        Setting amplitude = new(RigOutputs.Amplitude, AmplitudeK), wave = new(RigOutputs.Wave, (int)Wave);
        Setting frequency = new(RigOutputs.FrequencyHz, FrequencyHz ?? 3 / seconds);
        Setting[] needed = Wave switch
        {
            DriveWave.Off => subject.Outputs.Contains(wave.Output) ? [wave] : [],
            DriveWave.Noise => [amplitude, wave],
            DriveWave.Chirp =>
            [
                amplitude, frequency, new(RigOutputs.EndFrequencyHz, EndFrequencyHz ?? 0.4 * subject.RateHz),
                new(RigOutputs.SweepS, SweepShare * seconds), wave,
            ],
            _ => [amplitude, frequency, wave],
        };
        return [.. optional.Where(setting => subject.Outputs.Contains(setting.Output)), .. needed];
    }
}
