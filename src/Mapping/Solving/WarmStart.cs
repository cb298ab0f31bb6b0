using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Solving;

/// <summary>What a solve hands on to the solve of the same run with more samples: its map, and its noise.</summary>
internal sealed class WarmStart(Solution earlier)
{
    private readonly PixelSet _pixels = earlier.Estimate.Pixels;
    private readonly double[] _means = earlier.Estimate.Means;
    private readonly double[] _sky = earlier.Estimate.Sky();
    private readonly double[] _hits = earlier.Equations.Hits;
    private readonly bool[] _solved = earlier.Equations.Matrices.Solved;
    private readonly ChunkNoise[] _noise = earlier.Equations.Noise;

    public SkyModel Model { get; } = earlier.Estimate.Model;

    /// <summary>How many chunks, from the first, have the boundaries that they had, and so keep their noise.</summary>
    public int KeptChunksOf(ChunkedRun run) => _noise.Zip(run.Ranges)
        .TakeWhile(chunk => chunk.Second == new ChunkRange(chunk.First.FirstSample, chunk.First.SampleCount))
        .Count();

    /// <summary>The noise of the chunks that are kept, and an empty record for each of the rest.</summary>
    public ChunkNoise[] NoiseOf(ChunkedRun run)
    {
        var kept = KeptChunksOf(run);
        var unknown = run.Ranges.Skip(kept).Select(range => new ChunkNoise(range.FirstSample, range.SampleCount, []));
        return [.. _noise[..kept], .. unknown];
    }

    /// <summary>Makes the step that bins the data into one that bins their residual from the earlier map.</summary>
    public ResidualStep Subtracted(ResidualStep step)
    {
        var (sky, solved) = (new double[step.Map.Length], new bool[step.Pixels.Count]);
        foreach (var (before, now) in Places(step.Pixels))
        {
            solved[now] = _solved[before];
            for (var term = 0; term < _pixels.TermsOf(_sky); term++)
            {
                Array.Copy(_sky, 3 * (term * _pixels.Count + before), sky, 3 * (term * step.Pixels.Count + now), 3);
            }
        }

        return step with { Map = sky, Solved = solved };
    }

    /// <summary>
    /// Adds the earlier map to the binned residual. That residual is mostly stripes, so it is kept only where new
    /// samples may show sky that the earlier map lacks: in pixels that were unseen, or seen at too few angles.
    /// </summary>
    /// <param name="hits">Three numbers a pixel, of which the first is the count.</param>
    public void Merge(PixelSet pixels, double[] hits, double[] binned)
    {
        foreach (var (before, now) in Places(pixels))
        {
            var showsMore = !_solved[before] && hits[3 * now] > _hits[3 * before];
            for (var stokes = 0; stokes < 3; stokes++)
            {
                binned[3 * now + stokes] = _means[3 * before + stokes] + (showsMore ? binned[3 * now + stokes] : 0);
            }
        }
    }

    /// <summary>Where each of the earlier pixels lies in its own set, and in this one.</summary>
    private IEnumerable<(int Before, int Now)> Places(PixelSet pixels) =>
        pixels.IndicesOf(_pixels.Nested).Index().Where(place => place.Item >= 0);
}
