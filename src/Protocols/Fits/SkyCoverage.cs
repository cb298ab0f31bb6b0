namespace PolActors.Protocols.Fits;

/// <summary>Which pixels a HEALPix file has rows for.</summary>
internal enum SkyCoverage
{
    /// <summary>All 12 nside², in order.</summary>
    Full,

    /// <summary>The observed ones, each with its number.</summary>
    Partial,
}
