namespace PolActors.Storage.Instruments;

/// <summary>What a command will do with an instrument file, which decides the keys that must be there.</summary>
internal enum InstrumentUse
{
    /// <summary>Needs the sample rate, and a name for each channel that is listed.</summary>
    Recording,

    /// <summary>A map of polarization if any channel has an angle that it responds to, and else of intensity.</summary>
    Mapping,

    /// <summary>Needs RA and Dec too, and at least one channel, each with its gain.</summary>
    MappingIntensity,

    /// <summary>Needs the angles of the focal plane and of the channels as well.</summary>
    MappingPolarization,

    /// <summary>Needs the sample rate and at least one named channel.</summary>
    Emulating,
}

internal static class InstrumentUses
{
    public static bool IsMapping(this InstrumentUse use) =>
        use is not (InstrumentUse.Recording or InstrumentUse.Emulating);
}
