namespace PolActors.Mapping.Solving;

/// <summary>How many pixels a solve must hold, as far as is known.</summary>
/// <param name="OfAllChunks">A pixel counts once for each chunk that sees it.</param>
internal readonly record struct PixelCounts(int OfMap, int OfWidestChunk, long OfAllChunks)
{
    /// <summary>Whether the solve goes on with slopes after its first pass.</summary>
    public bool KeepsSlopes { get; init; }

    public PixelCounts AtLeast(PixelCounts other) => new(
        Math.Max(OfMap, other.OfMap),
        Math.Max(OfWidestChunk, other.OfWidestChunk),
        Math.Max(OfAllChunks, other.OfAllChunks))
    {
        KeepsSlopes = KeepsSlopes || other.KeepsSlopes,
    };
}
