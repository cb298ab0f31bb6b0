using PolActors.Readout.Bias;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Readout.Instruments;

/// <summary>
/// One bolometer with its readout. Its stream in volts is
/// <see cref="VoltsPerK"/> · H ⊗ [I + γ (Q cos 2ψ + U sin 2ψ) + noise], with Q and U in the IAU convention (Jones et
/// al. eq. 11, with the factor s (1 + ε) / 2 taken into the gain).
/// </summary>
internal sealed record PsbChannel(string Name)
{
    public const string FlagEnding = "_FLAG";

    private readonly double? _angleDeg;
    private readonly double? _voltsPerK;
    private readonly TransferFunction _analog = TransferFunction.Flat;

    /// <summary>The field of a run that holds the stream, in volts.</summary>
    public string Field { get; init; } = Name;

    /// <summary>The field that is nonzero on bad samples. Null means the default one, if the run has it.</summary>
    public string? FlagsField { get; init; }

    public string DefaultFlagsField => Name + FlagEnding;

    /// <summary>The name that the two bolometers of one PSB share.</summary>
    public string? Pair { get; init; }

    /// <summary>The axis of greatest response, from the focal plane's x axis.</summary>
    public double AngleDeg { get => _angleDeg ?? 0; init => _angleDeg = value; }

    /// <summary>False if no angle was given. None is written then, since a map would trust it.</summary>
    public bool HasAngle => _angleDeg is not null;

    /// <summary>Cross-polar leakage ε: the minimum response to fully polarized light over the maximum.</summary>
    public double Leakage { get; init; }

    public FocalPlaneOffset Offset { get; init; }

    public double VoltsPerCount { get; init; } = 1;

    /// <summary>Null for a channel that sends floating-point numbers, or whose converter is unknown.</summary>
    public Adc? Adc { get; init; }

    public double VoltsPerK { get => _voltsPerK ?? 1; init => _voltsPerK = value; }

    /// <summary>False if no gain was given; see <see cref="HasAngle"/>.</summary>
    public bool HasGain => _voltsPerK is not null;

    /// <summary>It includes the lock-in's filter if and only if the channel has a lock-in.</summary>
    public TransferFunction Transfer
    {
        get => Demodulation is null ? _analog : _analog with { LockIn = new LockInFilter(Demodulation.RateHz) };
        init => _analog = value.LockIn is null ? value : value with { LockIn = null };
    }

    /// <summary>Null unless the board sends an AC bias's carrier, whose amplitude is then the stream.</summary>
    public Demodulation? Demodulation { get; init; }

    public string QuadratureField => Field + "_Q";

    /// <summary>Where a run that was recorded with a <see cref="Demodulation"/> has the carrier, in volts.</summary>
    public string CarrierField => Field + "_CARRIER";

    /// <summary>For the emulator alone: the map-maker measures the noise.</summary>
    public ChannelNoise Noise { get; init; } = ChannelNoise.Unstated;

    /// <summary>γ = (1 − ε) / (1 + ε), Jones et al. eq. 14.</summary>
    public double PolarizationEfficiency => (1 - Leakage) / (1 + Leakage);
}

/// <summary>A detector looks hypot(x, y) away from the boresight, along the bearing PA + atan2(y, x).</summary>
internal readonly record struct FocalPlaneOffset(double XDeg, double YDeg);

/// <summary>The noise that the emulator gives a channel. A part that is null comes from the next default.</summary>
/// <param name="Detector">Photons and phonons, in K: added to the sky, before the bolometer's poles.</param>
/// <param name="Amplifier">In V at the output: added after the poles, before coupling and anti-alias filter.</param>
internal sealed record ChannelNoise(NoiseModel? Detector = null, NoiseModel? Amplifier = null)
{
    public static ChannelNoise Unstated { get; } = new();

    public ChannelNoise Or(ChannelNoise defaults) =>
        new(Detector ?? defaults.Detector, Amplifier ?? defaults.Amplifier);
}
