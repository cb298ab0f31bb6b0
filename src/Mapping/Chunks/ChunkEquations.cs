using System.Numerics.Tensors;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Solving;
using PolActors.Readout.Fourier;

namespace PolActors.Mapping.Chunks;

/// <summary>A chunk's terms of the map-making equations, from the residual streams in the workspace.</summary>
internal sealed class ChunkEquations(
    ChunkedRun run, ChunkTables tables, Gaps[] gaps, RealFourier fourier, Workspace workspace)
{
    /// <summary>The samples of each channel to leave out of the sums, if there are any.</summary>
    public Gaps[]? LeftOut { get; init; }

    /// <summary>Weigh as if the noise were white, to bin a first map.</summary>
    public bool IsWhite { get; init; }

    /// <param name="sums">Gets the layers that <see cref="ResidualStep"/> lists.</param>
    public void Accumulate(int pixelCount, double[] sums)
    {
        var length = Projection.Stride * pixelCount;
        Weigh();
        for (var channel = 0; channel < LeftOut?.Length; channel++)
        {
            LeftOut[channel].Clear(workspace.Stream(channel, fourier));
        }

        foreach (var (feed, pointing) in run.Feeds.Zip(tables.Pointing))
        {
            var (first, last) = (feed.Channels[0], feed.Channels[^1]);
            var rightHand = sums.AsSpan(ResidualStep.RightHandLayer * length, length);
            Projection.Accumulate(
                pointing, feed.Response, workspace.Stream(first, fourier), workspace.Stream(last, fourier), rightHand);

            var weighed = new FeedResponse(
                feed.Response.First * Math.Sqrt(tables.InverseNoise.WhiteWeight(first)),
                feed.Response.Second * Math.Sqrt(tables.InverseNoise.WhiteWeight(last)));
            var matrices = sums.AsSpan(ResidualStep.FirstMatrixLayer * length, 3 * length);
            Projection.AccumulateMatrices(pointing, weighed, GoodSamples(feed, 0), GoodSamples(feed, 1), matrices);
        }
    }

    private void Weigh()
    {
        if (!IsWhite)
        {
            tables.InverseNoise.Apply(workspace, fourier);
            return;
        }

        for (var channel = 0; channel < run.ChannelCount; channel++)
        {
            // The line between the ends is noise, and long means tell it best.
            var stream = workspace.Stream(channel, fourier);
            var weight = (float)tables.InverseNoise.WhiteWeight(channel);
            if (weight > 0)
            {
                new GapBridge(gaps[channel], gaps[channel].SampleCount).Apply(stream);
            }

            TensorPrimitives.Multiply(stream, weight, stream);
            gaps[channel].Clear(stream);
        }
    }

    private Span<float> GoodSamples(Feed feed, int k)
    {
        var isGood = workspace.Scratch(k, fourier);
        isGood.Fill(k < feed.Channels.Length && tables.InverseNoise.WhiteWeight(feed.Channels[k]) > 0 ? 1 : 0);
        var channel = feed.Channels[Math.Min(k, feed.Channels.Length - 1)];
        gaps[channel].Clear(isGood);
        LeftOut?[channel].Clear(isGood);
        return isGood;
    }
}
