namespace PolActors.Emulator.Rig;

/// <summary>A rig's outputs at one sample.</summary>
internal record struct RigState
{
    public RigMode Mode { get; init; }

    public DriveWave Wave { get; init; }

    public int Channel { get; init; }

    public float Amplitude { get; init; }

    public float FrequencyHz { get; init; }

    public float EndFrequencyHz { get; init; }

    public float SweepS { get; init; }

    public float PolarizerStepDeg { get; init; }

    public float PolarizerStepS { get; init; }

    public float PolarizerDeg { get; init; }

    public float Drive { get; init; }

    /// <summary>The value of each of <see cref="RigOutputs.Columns"/>.</summary>
    public readonly double this[int output] => output switch
    {
        0 => (int)Mode,
        1 => (int)Wave,
        2 => Channel,
        3 => Amplitude,
        4 => FrequencyHz,
        5 => EndFrequencyHz,
        6 => SweepS,
        7 => PolarizerStepDeg,
        8 => PolarizerStepS,
        9 => PolarizerDeg,
        _ => Drive,
    };

    /// <param name="channel">From 0.</param>
    public readonly double DriveOf(int channel) => Channel == 0 || Channel == channel + 1 ? Drive : 0;

    /// <summary>A value that the output cannot take changes nothing, as its column then shows.</summary>
    public readonly RigState With(string output, float value) => output switch
    {
        _ when !float.IsFinite(value) => this,
        RigOutputs.Mode when IsCode(value, (int)RigMode.Voltage) => this with { Mode = (RigMode)value },
        RigOutputs.Wave when IsCode(value, (int)DriveWave.Triangle) => this with { Wave = (DriveWave)value },
        RigOutputs.Channel when IsCode(value, ushort.MaxValue) => this with { Channel = (int)value },
        RigOutputs.Amplitude when Math.Abs(value) <= 1e6 => this with { Amplitude = value },
        RigOutputs.FrequencyHz when value >= 0 => this with { FrequencyHz = value },
        RigOutputs.EndFrequencyHz when value >= 0 => this with { EndFrequencyHz = value },
        RigOutputs.SweepS when value >= 0 => this with { SweepS = value },
        RigOutputs.PolarizerStepDeg => this with { PolarizerStepDeg = value },
        RigOutputs.PolarizerStepS when value >= 0 => this with { PolarizerStepS = value },
        RigOutputs.PolarizerDeg => this with { PolarizerDeg = value },
        _ => this,
    };

    /// <summary>Whether one of <see cref="RigOutputs.Columns"/> can be set to this value.</summary>
    public static bool Takes(int output, float value) =>
        default(RigState).With(RigOutputs.Columns[output].Name, value)[output] == value;

    private static bool IsCode(float value, int last) => float.IsInteger(value) && value >= 0 && value <= last;
}
