namespace PolActors.Protocols.Instruments;

/// <summary>What a command will do with an instrument file, which decides the keys that must be there.</summary>
internal enum InstrumentUse
{
    /// <summary>Needs the sample rate, and a name for each channel that is listed.</summary>
    Recording,

    /// <summary>Needs the pointing too, and at least one channel, each with its angle and gain.</summary>
    Mapping,

    /// <summary>Needs the sample rate and at least one named channel.</summary>
    Emulating,
}
