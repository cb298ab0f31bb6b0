using PolActors.Readout.Live;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Live;

/// <summary>
/// All that the live actors know of a run at one moment. The terminal, the page and the API are views of it.
/// </summary>
internal sealed record LiveStatus
{
    public DateTime TakenUtc { get; } = DateTime.UtcNow;

    /// <summary>The run's length, in the board's samples.</summary>
    public long SampleCount { get; init; }

    /// <summary>How much of it the channels have taken in.</summary>
    public long AnalysedSamples { get; init; }

    /// <summary>In the order of <see cref="GrowingRun.Channels"/>. Empty until the run has been opened.</summary>
    public IReadOnlyList<ChannelHealth> Channels { get; init; } = [];

    /// <summary>In the order of <see cref="GrowingRun.Fields"/>.</summary>
    public IReadOnlyList<FieldReading> Fields { get; init; } = [];

    /// <summary>Those that are on now.</summary>
    public IReadOnlyList<AlarmEvent> Alarms { get; init; } = [];

    /// <summary>Each beginning and end of an alarm so far. The list only grows.</summary>
    public IReadOnlyList<AlarmEvent> AlarmEvents { get; init; } = [];

    /// <summary>
    /// Sentences on what keeps the run from being watched, such as an alarm on a field that it lacks.
    /// </summary>
    public IReadOnlyList<string> Problems { get; init; } = [];

    /// <summary>False until the actors have first reported.</summary>
    public bool HasBegun => Channels.Count + Fields.Count + Problems.Count > 0;

    /// <summary>By convention, a link is silent after 4 s or three sample periods, whichever is longer.</summary>
    public static bool IsSilent(double sinceFrameS, double rateHz) => sinceFrameS >= Math.Max(4, 3 / rateHz);
}

/// <param name="Value">The latest that is a number, or null if there has been none for a minute.</param>
internal sealed record FieldReading(string Name, string Unit, double? Value);
