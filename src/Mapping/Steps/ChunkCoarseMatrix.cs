using System.Runtime.InteropServices;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>
/// A chunk's part of E, which is Aᵀ N⁻¹ A between the nodes of a coarse grid. The means of blocks of samples are
/// weighted with the real N⁻¹ at their own low rate, and what varies within a block is taken to be white.
/// </summary>
internal sealed class ChunkCoarseMatrix
{
    /// <summary>A convention, which bounds the cost of the transform that each row needs.</summary>
    private const int MaxBlocks = 1024;

    private readonly CoarseGrid _grid;
    private readonly RealFourier _fourier;
    private readonly InverseNoise _inverseNoise;
    private readonly CoarsePointing[] _pointing;
    private readonly CornerMoments _white;

    public ChunkCoarseMatrix(
        ChunkedRun run, FeedPointing[] feeds, ChunkPixels pixels, Gaps[] gaps, ChunkNoise noise, CoarseGrid grid)
    {
        var stencils = Array.ConvertAll(pixels.Nested, grid.StencilOf);
        var blockSamples = (noise.SampleCount + MaxBlocks - 1) / MaxBlocks;
        var blockGaps = Array.ConvertAll(gaps, channel => channel.InBlocksOf(blockSamples));
        (_grid, _white, _pointing) = (grid, new CornerMoments(grid), new CoarsePointing[run.ChannelCount]);
        _fourier = RealFourier.Holding(noise.SampleCount / blockSamples, run.LaneCount);
        _inverseNoise = new InverseNoise(run.Instrument, _fourier.Length, blockSamples)
        {
            KernelCutHz = run.Options.KernelCutHz,
        };
        _inverseNoise.Load(noise, blockGaps, _fourier);
        var probes = new List<PointingSample>();
        foreach (var (feed, pointing) in run.Feeds.Zip(feeds))
        {
            CoarsePointing.Sample(pointing, blockSamples, probes);
            foreach (var (channel, response) in feed.Channels.Zip([feed.Response.First, feed.Response.Second]))
            {
                _pointing[channel] = new CoarsePointing(
                    CollectionsMarshal.AsSpan(probes),
                    stencils,
                    grid,
                    response,
                    blockGaps[channel],
                    _white,
                    _inverseNoise.WhiteWeight(channel));
            }
        }
    }

    /// <summary>The upper triangle, as <see cref="CoarseStep"/> lays it out.</summary>
    public (int[] Indices, double[] Sums) Compute(Workspace workspace)
    {
        int[] nodes =
            [.. Enumerable.Range(0, _grid.NodeCount).Where(node => _pointing.Any(channel => channel.Sees(node)))];
        var matrix = ChunkAnswer.Pool.Rent(9 * nodes.Length * nodes.Length);
        Array.Clear(matrix);
        _white.AddTo(matrix, nodes.Length, node => Array.BinarySearch(nodes, node));
        var indices = new int[3 * nodes.Length * (nodes.Length + 1) / 2];
        var sums = ChunkAnswer.Pool.Rent(Projection.Stride * indices.Length);
        Array.Clear(sums);
        for (int row = 0, next = 0; row < 3 * nodes.Length; row++)
        {
            var (first, stokes) = Math.DivRem(row, 3);
            var values = matrix.AsSpan(3 * (row * nodes.Length + first), 3 * (nodes.Length - first));
            AddRow(nodes.AsSpan(first), stokes, values, workspace);
            for (var k = first; k < nodes.Length; k++, next++)
            {
                indices[next] = (3 * nodes[first] + stokes) * _grid.NodeCount + nodes[k];
                values.Slice(3 * (k - first), 3).CopyTo(sums.AsSpan(Projection.Stride * next));
            }
        }

        ChunkAnswer.Pool.Return(matrix);
        return (indices, sums);
    }

    /// <summary>Adds Aᵀ (N⁻¹ − w) A of the blocks' means, between the first of these nodes and each of them.</summary>
    private void AddRow(ReadOnlySpan<int> nodes, int stokes, Span<double> values, Workspace workspace)
    {
        for (var channel = 0; channel < _pointing.Length; channel++)
        {
            workspace.Stream(channel, _fourier).Clear();
            _pointing[channel].AddColumn(nodes[0], stokes, 1, workspace.Stream(channel, _fourier));
        }

        _inverseNoise.Apply(workspace, _fourier);
        for (var channel = 0; channel < _pointing.Length; channel++)
        {
            var stream = workspace.Stream(channel, _fourier);
            _pointing[channel].AddColumn(nodes[0], stokes, (float)-_inverseNoise.WhiteWeight(channel), stream);
            _pointing[channel].Accumulate(stream, nodes, values);
        }
    }
}
