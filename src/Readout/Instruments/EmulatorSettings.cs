namespace PolActors.Readout.Instruments;

/// <summary>What only the emulator needs, and what a real board would not know about itself.</summary>
internal sealed record EmulatorSettings
{
    public static EmulatorSettings Default { get; } = new();

    /// <summary>Null makes one from the seed.</summary>
    public string? SerialNumber { get; init; }

    /// <summary>For the channels that state none of their own.</summary>
    public ChannelNoise Noise { get; init; } = ChannelNoise.Unstated;

    /// <summary>The share of each channel's samples that is spoilt and flagged, in bursts.</summary>
    public double FlaggedFraction { get; init; }

    /// <summary>
    /// Whether a detector sees the sky at its own position, and not its pixel's value. A board takes null as false.
    /// </summary>
    public bool? ContinuousSky { get; init; }

    public IReadOnlyList<Effect> Effects { get; init; } = [];

    public ScanSettings Scan { get; init; } = new();

    /// <summary>Null leaves the motion to the emulator, if the pointing names a plate at all.</summary>
    public PlateMotion? Plate { get; init; }

    /// <summary>With a continuous sky, unless these settings refuse one.</summary>
    public EmulatorSettings PreferringContinuousSky() => this with { ContinuousSky = ContinuousSky ?? true };

    /// <summary>For a kind of effect of which a channel has one at most: the last that names it.</summary>
    public T? EffectOn<T>(PsbChannel channel)
        where T : Effect => Effects.OfType<T>().LastOrDefault(
            effect => effect.Channels?.Contains(channel.Name) != false);
}
