using PolActors.Readout.Instruments;

namespace PolActors.Bench.Steps;

/// <summary>The board as a step may know it.</summary>
/// <param name="Instrument">
/// Its calibration is what the user's file states and what earlier steps measured, never what the board claims.
/// </param>
/// <param name="Channels">Those that the step is to measure.</param>
internal sealed record Subject(Instrument Instrument, IReadOnlyList<PsbChannel> Channels)
{
    public double RateHz => Instrument.SampleRateHz;

    /// <summary>
    /// The names that a take may set: the board's columns that are no channel, and the plan's outputs.
    /// </summary>
    public IReadOnlySet<string> Outputs { get; init; } = new HashSet<string>();

    /// <summary>The samples in so long a time on the board's clock.</summary>
    public long SamplesIn(double seconds) => long.CreateSaturating(Math.Round(seconds * RateHz));
}
