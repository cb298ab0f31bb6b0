namespace PolActors.Readout.Instruments;

/// <summary>The one description that drives the emulator and tells the map-maker what to undo.</summary>
/// <param name="SampleRateHz">Sample k of every channel is at time k / rate.</param>
internal sealed record Instrument(double SampleRateHz, IReadOnlyList<PsbChannel> Channels)
{
    /// <summary>Null for an instrument that points nowhere, such as a board on the bench.</summary>
    public PointingFields? Pointing { get; init; }
}
