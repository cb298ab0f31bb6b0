using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Actors.Solving;

/// <summary>The heap that a solve needs when it caches nothing. The round figures are empirical allowances.</summary>
/// <param name="SharedBytes">However many threads work.</param>
/// <param name="ThreadBytes">More for each thread.</param>
internal readonly record struct MemoryNeeds(long SharedBytes, long ThreadBytes)
{
    /// <summary>The actor system, the coarse matrix with its factors, and room for the collector to work in.</summary>
    private const long BaseBytes = 30_000_000;

    /// <summary>A chunk's part of the coarse matrix, the buffers of the readers, and a thread's stack.</summary>
    private const long BaseThreadBytes = 7_000_000;

    /// <summary>The solver's maps with their slopes, the exact sums, and the matrices of the first pass.</summary>
    private const int BytesPerMapPixel = 2100;

    /// <summary>More for each further solve.</summary>
    private const int BytesPerExtraPixel = 900;

    /// <summary>
    /// More for every solve that keeps its slopes: the matrices of two passes, and the self-check's maps.
    /// </summary>
    private const int BytesPerSlopedPixel = 1300;

    /// <summary>A thread's map and its look-up table, and pooled sums: those in use and those in flight.</summary>
    private const int BytesPerThreadPixel = 900;

    /// <summary>A chunk's list of pixels, and of their indices in the map.</summary>
    private const int BytesPerKeptPixel = 2 * sizeof(int);

    /// <summary>A stream's gaps, and its spectrum and shared noise from three passes.</summary>
    private const int BytesPerKeptStream = 20_000;

    /// <summary>A cross spectrum from three passes.</summary>
    private const int BytesPerKeptPair = 1_500;

    /// <summary>The transform's twiddles, frequencies and order of modes.</summary>
    private const int BytesPerTransformSample = 12;

    /// <param name="solves">How many solves' maps and spectra are held at once.</param>
    public static MemoryNeeds Of(ChunkedRun run, PixelCounts pixels, int solves)
    {
        var spectraBytes = run.NoiseGroups.Sum(
            group => (long)group.Length * (BytesPerKeptStream + BytesPerKeptPair * group.Length));
        var pixelBytes = BytesPerMapPixel + (solves - 1L) * BytesPerExtraPixel
            + (pixels.KeepsSlopes ? solves * BytesPerSlopedPixel : 0);
        return new MemoryNeeds(
            BaseBytes + pixelBytes * pixels.OfMap + solves * spectraBytes * run.Ranges.Count
                + BytesPerKeptPixel * pixels.OfAllChunks
                + (long)BytesPerTransformSample * run.LongestChunk,
            BaseThreadBytes + Workspace.BytesFor(run) + (long)BytesPerThreadPixel * pixels.OfWidestChunk);
    }
}
