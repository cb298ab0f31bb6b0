namespace PolActors.Protocols.Boards;

/// <summary>What the channels are connected to. The numbers are the values of <see cref="RigOutputs.Mode"/>.</summary>
internal enum RigMode
{
    /// <summary>The bolometers see the sky, and the drive is added to it, in K.</summary>
    Sky = 0,

    /// <summary>They see a cold load, and the drive in K.</summary>
    Cold = 1,

    /// <summary>The same, through a polarizer: drive · (1 + γ cos 2(θ − angle)) / 2.</summary>
    Polarizer = 2,

    /// <summary>The drive is the bias in V. A channel reads its thermistor's amplified volts, DC-coupled.</summary>
    Bias = 3,

    /// <summary>The bolometers are switched out. A channel reads the drive in V, DC-coupled and unfiltered.</summary>
    Voltage = 4,
}

/// <summary>The drive's shape. The numbers are the values of <see cref="RigOutputs.Wave"/>.</summary>
internal enum DriveWave
{
    Off = 0,
    Constant = 1,

    /// <summary>+amplitude for half a period, then −amplitude.</summary>
    Square = 2,
    Sine = 3,

    /// <summary>A sine whose frequency rises geometrically to the end frequency in each sweep.</summary>
    Chirp = 4,

    /// <summary>White and Gaussian. The amplitude is its rms.</summary>
    Noise = 5,
    Triangle = 6,
}

/// <summary>
/// The names of a test rig's outputs. Each is a column that a <see cref="Stimulus"/> sets, and all start at 0. The
/// wave starts afresh whenever one is changed. Numbers are kept as 32-bit floats.
/// </summary>
internal static class RigOutputs
{
    public const string Mode = "RIG_MODE";
    public const string Wave = "DRIVE_WAVE";

    /// <summary>Which of the board's channels is driven, from 1. 0 means all.</summary>
    public const string Channel = "DRIVE_CHANNEL";
    public const string Amplitude = "DRIVE_AMPLITUDE";
    public const string FrequencyHz = "DRIVE_HZ";
    public const string EndFrequencyHz = "DRIVE_END_HZ";
    public const string SweepS = "DRIVE_SWEEP_S";

    /// <summary>The angle by which the polarizer turns every <see cref="PolarizerStepS"/>.</summary>
    public const string PolarizerStepDeg = "POLARIZER_STEP_DEG";
    public const string PolarizerStepS = "POLARIZER_STEP_S";

    /// <summary>The polarizer's present angle, from the focal plane's x axis.</summary>
    public const string PolarizerDeg = "POLARIZER_DEG";

    /// <summary>The drive itself, in K or V. It cannot be set.</summary>
    public const string Drive = "DRIVE";

    public static IReadOnlyList<BoardColumn> Columns { get; } =
    [
        new(Mode, SampleType.U8, ColumnRole.Other),
        new(Wave, SampleType.U8, ColumnRole.Other),
        new(Channel, SampleType.U16, ColumnRole.Other),
        .. new[]
        {
            Amplitude, FrequencyHz, EndFrequencyHz, SweepS, PolarizerStepDeg, PolarizerStepS, PolarizerDeg, Drive,
        }.Select(name => new BoardColumn(name, SampleType.F32, ColumnRole.Other)),
    ];
}
