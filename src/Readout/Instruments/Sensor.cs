namespace PolActors.Readout.Instruments;

/// <summary>A slow instrument that is polled beside the board, and stored as a field of the run.</summary>
/// <param name="Unit">Empty if it has none.</param>
internal sealed record Sensor(string Name, string Unit, InstrumentLink Link, string Query)
{
    public double EveryS { get; init; } = 1;

    /// <summary>How long a reply may take. The default is VISA's.</summary>
    public double TimeoutS { get; init; } = 2;

    /// <summary>Which number of a reply that lists several, from 1. Null if the file does not say.</summary>
    public int? Item { get; init; }

    public string FlagsField => Name + PsbChannel.FlagEnding;
}

/// <summary>An instrument's port and its settings, which the protocols define.</summary>
internal abstract record InstrumentLink;
