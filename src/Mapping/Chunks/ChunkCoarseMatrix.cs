using System.Buffers;
using System.Numerics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Readout.Fourier;

namespace PolActors.Mapping.Chunks;

/// <summary>
/// A chunk's part of E, which is Aᵀ N⁻¹ A between the cells of a coarse grid. The means of blocks of samples are weighed
/// with the real N⁻¹ at their own low rate, and what varies within a block is taken to be white.
/// </summary>
internal sealed class ChunkCoarseMatrix
{
    private const int MostBlocks = 2048;

    private readonly int[] _cells;
    private readonly int _gridCells;
    private readonly RealFourier _fourier;
    private readonly InverseNoise _inverseNoise;
    private readonly CoarsePointing[] _pointing;

    public ChunkCoarseMatrix(
        ChunkedRun run, FeedPointing[] feeds, ChunkPixels pixels, Gaps[] gaps, ChunkNoise noise, CoarseGrid grid)
    {
        var cellOfPixel = Array.ConvertAll(pixels.Nested, grid.CellOf);
        (_cells, _gridCells) = ([.. cellOfPixel.Where(cell => cell >= 0).Distinct().Order()], grid.CellCount);
        var ownCellOfPixel = Array.ConvertAll(cellOfPixel, cell => Array.BinarySearch(_cells, cell));
        var blockSamples = (noise.SampleCount + MostBlocks - 1) / MostBlocks;
        var blockGaps = Array.ConvertAll(gaps, channel => channel.InBlocksOf(blockSamples));
        _fourier = RealFourier.Holding(noise.SampleCount / blockSamples, run.LaneCount);
        _inverseNoise = new InverseNoise(run.Instrument, _fourier.Length, blockSamples);
        _inverseNoise.Load(noise, blockGaps, _fourier);
        _pointing = new CoarsePointing[run.ChannelCount];
        foreach (var (feed, pointing) in run.Feeds.Zip(feeds))
        {
            var crossings = CoarsePointing.Cross(pointing, ownCellOfPixel, blockSamples);
            foreach (var (channel, response) in feed.Channels.Zip([feed.Response.First, feed.Response.Second]))
            {
                _pointing[channel] = new(crossings, _cells.Length, response, blockGaps[channel], blockSamples);
            }
        }
    }

    /// <summary>The lower triangle, column by column, as <see cref="CoarseStep"/> lays it out.</summary>
    public (int[] Places, double[] Sums) Compute(Workspace workspace)
    {
        var places = new int[3 * _cells.Length * (_cells.Length + 1) / 2];
        var sums = ArrayPool<double>.Shared.Rent(Projection.Stride * places.Length);
        var (column, next) = (new Vector4[_cells.Length], 0);
        for (var cell = 0; cell < _cells.Length; cell++)
        {
            for (var stokes = 0; stokes < 3; stokes++)
            {
                ComputeColumn(cell, stokes, column, workspace);
                for (var row = cell; row < _cells.Length; row++, next++)
                {
                    places[next] = (3 * _cells[cell] + stokes) * _gridCells + _cells[row];
                    for (var k = 0; k < Projection.Stride; k++)
                    {
                        sums[Projection.Stride * next + k] = column[row][k];
                    }
                }
            }
        }

        return (places, sums);
    }

    private void ComputeColumn(int cell, int stokes, Span<Vector4> column, Workspace workspace)
    {
        column.Clear();
        for (var channel = 0; channel < _pointing.Length; channel++)
        {
            workspace.Stream(channel, _fourier).Clear();
            _pointing[channel].AddColumn(cell, stokes, 1, workspace.Stream(channel, _fourier));
        }

        _inverseNoise.Apply(workspace, _fourier);
        for (var channel = 0; channel < _pointing.Length; channel++)
        {
            var (pointing, white) = (_pointing[channel], _inverseNoise.WhiteWeight(channel));
            var stream = workspace.Stream(channel, _fourier);
            pointing.AddColumn(cell, stokes, (float)-white, stream);
            pointing.Accumulate(stream, cell, column);
            var (i, q, u) = (pointing.Moments[cell] * white).Column(stokes);
            column[cell] += new Vector4((float)i, (float)q, (float)u, 0);
        }
    }
}
