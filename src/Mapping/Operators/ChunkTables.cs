using System.Runtime.InteropServices;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Operators;

/// <summary>
/// The bulky part of a chunk: A and N⁻¹, ready to apply. It is a function of the run and the chunk's noise spectra
/// alone, so it can be dropped and rebuilt bit for bit.
/// </summary>
internal sealed class ChunkTables(ChunkedRun run, int capacity)
{
    public FeedPointing[] Pointing { get; } = [.. run.Feeds.Select(_ => new FeedPointing(capacity, run.LaneCount))];

    public InverseNoise InverseNoise { get; } =
        new(run.Instrument, RealFourier.LengthHolding(capacity)) { KernelCutHz = run.Options.KernelCutHz };

    /// <summary>The chunk whose pointing this holds.</summary>
    public ChunkRange? Range { get; private set; }

    /// <summary>Whether the pointing says where in its pixel each sample lies.</summary>
    public bool HasOffsets { get; private set; }

    /// <summary>The spectra that <see cref="InverseNoise"/> was made from.</summary>
    public ChunkNoise? Noise { get; set; }

    /// <summary>
    /// For each feed and sample two angles, two offsets and at worst a pixel run; for each channel a gain for each
    /// slot.
    /// </summary>
    public static long Bytes(ChunkedRun run, int sampleCount) =>
        run.Feeds.Length * 20L * sampleCount + run.ChannelCount * 2L * RealFourier.LengthHolding(sampleCount);

    /// <returns>
    /// The NESTED pixels, in the order first seen, which the pixel runs index; and the samples with no pointing, whose
    /// pixel is <see cref="DetectorPointing.NoPixel"/>.
    /// </returns>
    public (int[] Pixels, Gaps Unpointed) LoadPointing(ChunkRange range, bool withOffsets, Workspace workspace)
    {
        (Range, Noise, HasOffsets) = (null, null, withOffsets);
        workspace.IndexOfPixel.Clear();
        Array.ForEach(Pointing, pointing => pointing.Clear());
        var unpointed = new List<SampleInterval>();
        for (var first = 0; first < range.SampleCount; first += Workspace.BlockSamples)
        {
            var pixels = workspace.BlockPixels.AsSpan(0, Math.Min(Workspace.BlockSamples, range.SampleCount - first));
            run.Streams.ReadBoresight(range.FirstSample + first, pixels.Length, workspace.Boresight);
            foreach (var (feed, pointing) in run.Feeds.Zip(Pointing))
            {
                DetectorPointing.Compute(
                    workspace.Boresight,
                    feed.Offset,
                    run.Nside,
                    pixels,
                    pointing.Cos2Psi.AsSpan(first),
                    pointing.Sin2Psi.AsSpan(first));
                if (withOffsets)
                {
                    workspace.Sight.Load(workspace.Boresight, feed.Offset);
                    WriteOffsets(pixels, workspace.Sight, pointing.East.AsSpan(first), pointing.North.AsSpan(first));
                }

                AppendPixelRuns(pixels, pointing, workspace.IndexOfPixel, unpointed);
            }
        }

        var seen = new int[workspace.IndexOfPixel.Count];
        foreach (var (pixel, index) in workspace.IndexOfPixel)
        {
            seen[index] = pixel;
        }

        Range = range;
        return (seen, new Gaps(range.SampleCount, unpointed));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AppendPixelRuns(
        ReadOnlySpan<int> pixels,
            FeedPointing pointing, Dictionary<int, int> indexOfPixel, List<SampleInterval> unpointed)
    {
        while (!pixels.IsEmpty)
        {
            var length = pixels.IndexOfAnyExcept(pixels[0]) is >= 0 and var change ? change : pixels.Length;
            ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(indexOfPixel, pixels[0], out var known);
            if (!known)
            {
                index = indexOfPixel.Count - 1;
            }

            if (pixels[0] == DetectorPointing.NoPixel)
            {
                unpointed.Add(new SampleInterval(pointing.SampleCount, pointing.SampleCount + length));
            }

            pointing.Append(index, length);
            pixels = pixels[length..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteOffsets(ReadOnlySpan<int> pixels, LinesOfSight sight, Span<float> east, Span<float> north)
    {
        var (pixel, plane) = (DetectorPointing.NoPixel, default(TangentPlane));
        var widthsPerRad = 1 / Healpix.PixelWidthRad(run.Nside);
        for (var t = 0; t < pixels.Length; t++)
        {
            if (pixels[t] == DetectorPointing.NoPixel)
            {
                east[t] = north[t] = 0;
                continue;
            }

            if (pixels[t] != pixel)
            {
                plane = TangentPlane.OfPixel(run.Nside, pixel = pixels[t]);
            }

            east[t] = (float)(widthsPerRad * sight[t].Dot(plane.East));
            north[t] = (float)(widthsPerRad * sight[t].Dot(plane.North));
        }
    }
}
