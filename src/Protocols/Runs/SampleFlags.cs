namespace PolActors.Protocols.Runs;

/// <summary>The bits of a run's NAME_FLAG fields. A good sample has none.</summary>
[Flags]
internal enum SampleFlags : byte
{
    None = 0,

    /// <summary>The frame never arrived, and the stored value means nothing.</summary>
    Lost = 1,

    /// <summary>The board's own flag was nonzero.</summary>
    ByBoard = 2,

    /// <summary>
    /// NaN, an infinity, an instrument's 9.9e37 for an overload, or the end of an integer type's range.
    /// </summary>
    OutOfRange = 4,
}
