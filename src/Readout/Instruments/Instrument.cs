namespace PolActors.Readout.Instruments;

/// <summary>The one description that drives the emulator and tells the map-maker what to undo.</summary>
/// <param name="SampleRateHz">Sample k of every channel is at time k / rate.</param>
internal sealed record Instrument(double SampleRateHz, IReadOnlyList<PsbChannel> Channels)
{
    /// <summary>Null for an instrument that points nowhere, such as a board on the bench.</summary>
    public PointingFields? Pointing { get; init; }

    /// <summary>Null for a board that speaks our own protocol on a line set up as usual.</summary>
    public BoardLink? Link { get; init; }

    public EmulatorSettings Emulator { get; init; } = EmulatorSettings.Default;

    /// <summary>Whether any channel has a stated angle and responds to it.</summary>
    public bool MeasuresPolarization => Channels.Any(channel => channel is { HasAngle: true, Leakage: < 1 });

    /// <summary>What a real board could say about itself: nothing that only the emulator knows.</summary>
    public Instrument WithoutEmulatorSettings() => this with
    {
        Emulator = EmulatorSettings.Default,
        Channels = [.. Channels.Select(channel => channel with { Noise = ChannelNoise.Unstated })],
    };
}
