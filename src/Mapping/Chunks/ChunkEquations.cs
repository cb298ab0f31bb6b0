using System.Numerics.Tensors;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Solving;
using PolActors.Readout.Fourier;

namespace PolActors.Mapping.Chunks;

/// <summary>A chunk's terms of the map-making equations, from the residual streams in the workspace.</summary>
internal sealed class ChunkEquations(ChunkedRun run, ChunkTables tables, Gaps[] gaps, RealFourier fourier, Workspace workspace)
{
    private static readonly StokesResponse Count = new(1, 0, 0);

    /// <param name="sums">Gets the layers that <see cref="ResidualStep"/> lists.</param>
    public void Accumulate(bool isBinning, int pixelCount, double[] sums)
    {
        var layerLength = Projection.Stride * pixelCount;
        Span<double> Layer(int layer) => sums.AsSpan(layer * layerLength, layerLength);
        if (isBinning)
        {
            WeighAsWhite();
        }
        else
        {
            tables.InverseNoise.Apply(workspace, fourier);
        }

        foreach (var (feed, pointing) in run.Feeds.Zip(tables.Pointing))
        {
            Projection.Accumulate(
                pointing,
                feed.Response,
                workspace.Stream(feed.Channels[0], fourier),
                workspace.Stream(feed.Channels[^1], fourier),
                Layer(ResidualStep.RightHandLayer));
            AccumulateHits(feed, pointing, Layer(ResidualStep.HitsLayer));
        }

        // Column k of every pixel's 3×3 matrix is Aᵀ w A applied to a map that is 1 in Stokes parameter k.
        var unitMap = workspace.Map(pixelCount);
        for (var stokes = 0; stokes < 3; stokes++)
        {
            for (var i = 0; i < unitMap.Length; i++)
            {
                unitMap[i] = i % Projection.Stride == stokes ? 1 : 0;
            }

            AccumulateWhite(unitMap, Layer(ResidualStep.FirstMatrixLayer + stokes));
        }
    }

    private void WeighAsWhite()
    {
        for (var channel = 0; channel < run.ChannelCount; channel++)
        {
            var stream = workspace.Stream(channel, fourier);
            TensorPrimitives.Multiply(stream, (float)tables.InverseNoise.WhiteWeight(channel), stream);
            gaps[channel].Clear(stream);
        }
    }

    private void AccumulateHits(Feed feed, FeedPointing pointing, Span<double> hits)
    {
        for (var k = 0; k < feed.Channels.Length; k++)
        {
            workspace.Scratch(k, fourier).Fill(tables.InverseNoise.WhiteWeight(feed.Channels[k]) > 0 ? 1 : 0);
            gaps[feed.Channels[k]].Clear(workspace.Scratch(k, fourier));
        }

        var response = new FeedResponse(Count, feed.Channels.Length > 1 ? Count : default);
        Projection.Accumulate(pointing, response, workspace.Scratch(0, fourier), workspace.Scratch(1, fourier), hits);
    }

    private void AccumulateWhite(ReadOnlySpan<float> map, Span<double> sums)
    {
        var first = workspace.Scratch(0, fourier);
        var second = workspace.Scratch(1, fourier);
        foreach (var (feed, pointing) in run.Feeds.Zip(tables.Pointing))
        {
            var weighted = new FeedResponse(
                feed.Response.First * tables.InverseNoise.WhiteWeight(feed.Channels[0]),
                feed.Response.Second * tables.InverseNoise.WhiteWeight(feed.Channels[^1]));
            Projection.Observe(pointing, weighted, map, first, second);
            gaps[feed.Channels[0]].Clear(first);
            gaps[feed.Channels[^1]].Clear(second);
            Projection.Accumulate(pointing, feed.Response, first, second, sums);
        }
    }
}
