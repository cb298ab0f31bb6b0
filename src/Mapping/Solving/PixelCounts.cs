namespace PolActors.Mapping.Solving;

/// <summary>How many pixels a solve must hold, as far as is known.</summary>
/// <param name="OfAllChunks">A pixel counts once for each chunk that sees it.</param>
internal readonly record struct PixelCounts(int OfMap, int OfWidestChunk, long OfAllChunks)
{
    public PixelCounts AtLeast(PixelCounts other) => new(
        Math.Max(OfMap, other.OfMap),
        Math.Max(OfWidestChunk, other.OfWidestChunk),
        Math.Max(OfAllChunks, other.OfAllChunks));
}
