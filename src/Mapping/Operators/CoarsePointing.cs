using System.Numerics;
using System.Runtime.InteropServices;
using PolActors.Mapping.Streams;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Mapping.Operators;

/// <summary>One sample of a feed, which stands for a few of its neighbours.</summary>
/// <param name="Pixel">Its index among those of the chunk.</param>
/// <param name="Fraction">How much of its block it stands for.</param>
internal readonly record struct PointingSample(int Block, int Pixel, float Fraction, float Cos2Psi, float Sin2Psi);

/// <summary>A and Aᵀ between the nodes of a coarse map and one channel's stream, averaged in blocks.</summary>
internal sealed class CoarsePointing
{
    /// <summary>A convention: a longer pixel crossing gets more than one probe.</summary>
    private const int MaxCrossingSamples = 32;

    /// <summary>For each node of the grid, the blocks that see it.</summary>
    private readonly List<Row>?[] _rows;

    /// <param name="stencils">For each of the chunk's pixels.</param>
    /// <param name="gaps">Counted in blocks.</param>
    /// <param name="moments">Gets AᵀA of the probes themselves, times <paramref name="weight"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CoarsePointing(
        ReadOnlySpan<PointingSample> probes,
        Stencil[] stencils,
        CoarseGrid grid,
        StokesResponse response,
        Gaps gaps,
        CornerMoments moments,
        double weight)
    {
        _rows = new List<Row>?[grid.NodeCount];
        var isGood = new float[gaps.SampleCount];
        Array.Fill(isGood, 1);
        gaps.Clear(isGood);
        foreach (var (block, pixel, fraction, cos, sin) in probes)
        {
            ref var stencil = ref stencils[pixel];
            if (isGood[block] == 0 || stencil.Cell < 0)
            {
                continue;
            }

            var seen = new Vector4(
                response.Intensity,
                response.Cos * cos - response.Sin * sin,
                response.Cos * sin + response.Sin * cos,
                0);
            moments.Add(stencil, SymmetricBlock.Outer(seen.X, seen.Y, seen.Z) * (weight * fraction));
            var nodes = grid.NodesOf(stencil.Cell);
            for (var corner = 0; corner < nodes.Length; corner++)
            {
                var rows = _rows[nodes[corner]] ??= [];
                if (rows.Count == 0 || rows[^1].Block != block)
                {
                    rows.Add(new Row { Block = block });
                }

                CollectionsMarshal.AsSpan(rows)[^1].Response += seen * (fraction * stencil.Weights[corner]);
            }
        }
    }

    /// <summary>
    /// A probe for each pixel crossing, in each whole block. Fewer would miss the rim of the field, and the solver
    /// would then overshoot there without bound.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sample(FeedPointing pointing, int blockSamples, List<PointingSample> probes)
    {
        probes.Clear();
        var runs = pointing.PixelRuns;
        var usable = pointing.SampleCount - pointing.SampleCount % blockSamples;
        for (int run = 0, start = 0, end = 0; run < runs.Length; run++)
        {
            var pixel = runs[run].Pixel;
            end += runs[run].Length;
            var isSameCrossing =
                end - start < MaxCrossingSamples && run + 1 < runs.Length && runs[run + 1].Pixel == pixel;
            while (!isSameCrossing && start < Math.Min(end, usable))
            {
                // Multiples of the golden ratio pick the sample, so that no spinning plate can alias.
                var block = start / blockSamples;
                var length = Math.Min(end, (block + 1) * blockSamples) - start;
                var t = start + (int)((ulong)((uint)probes.Count * 0x9E3779B9u) * (ulong)length >> 32);
                probes.Add(new(block, pixel, (float)length / blockSamples, pointing.Cos2Psi[t], pointing.Sin2Psi[t]));
                start += length;
            }
        }
    }

    public bool Sees(int node) => _rows[node] is not null;

    /// <summary>stream += gain · A times the map that is 1 in one Stokes parameter of one node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddColumn(int node, int stokes, float gain, Span<float> stream)
    {
        foreach (ref var row in CollectionsMarshal.AsSpan(_rows[node]))
        {
            stream[row.Block] += gain * row.Response[stokes];
        }
    }

    /// <summary>Adds Aᵀ stream at these nodes to three numbers for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(ReadOnlySpan<float> stream, ReadOnlySpan<int> nodes, Span<double> map)
    {
        for (var k = 0; k < nodes.Length; k++)
        {
            var rows = CollectionsMarshal.AsSpan(_rows[nodes[k]]);
            var (even, odd) =
                (rows.Length % 2 == 1 ? rows[^1].Response * stream[rows[^1].Block] : default, Vector4.Zero);
            for (var i = 1; i < rows.Length; i += 2)
            {
                even += rows[i - 1].Response * stream[rows[i - 1].Block];
                odd += rows[i].Response * stream[rows[i].Block];
            }

            var sum = even + odd;
            (map[3 * k], map[3 * k + 1], map[3 * k + 2]) =
                (map[3 * k] + sum.X, map[3 * k + 1] + sum.Y, map[3 * k + 2] + sum.Z);
        }
    }

    private struct Row
    {
        public Vector4 Response;
        public int Block;
    }
}
