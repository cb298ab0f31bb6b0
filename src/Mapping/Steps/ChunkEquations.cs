using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>A chunk's terms of the map-making equations (Jones et al., eqs. 22 and 23), from its residuals.</summary>
internal sealed class ChunkEquations(
    ChunkedRun run, ChunkTables tables, Gaps[] gaps, RealFourier fourier, Workspace workspace)
{
    /// <summary>The samples of each channel to leave out of the sums, if there are any.</summary>
    public Gaps[]? LeftOut { get; init; }

    /// <summary>The samples that count as negative, if any do.</summary>
    public SignFlips? Flips { get; init; }

    /// <param name="sums">Gets the layers that <see cref="ResidualStep"/> lists.</param>
    public void Accumulate(ResidualStep step, int pixelCount, double[] sums)
    {
        var length = Projection.Stride * pixelCount;
        Span<double> Layers(int first, int count) => sums.AsSpan(first * length, count * length);
        Flip();
        ApplyWeights(step.Weighting == NoiseWeighting.White);
        for (var channel = 0; channel < LeftOut?.Length; channel++)
        {
            LeftOut[channel].Clear(workspace.Stream(channel, fourier));
        }

        foreach (var (feed, pointing) in run.Feeds.Zip(tables.Pointing))
        {
            var (first, last) = (feed.Channels[0], feed.Channels[^1]);
            Projection.Accumulate(
                pointing,
                feed.Response,
                workspace.Stream(first, fourier),
                workspace.Stream(last, fourier),
                Layers(ResidualStep.RightHandLayer, step.HasSlopes ? 3 : 1),
                step.HasSlopes);
            AddMatrices(feed, pointing, null, Layers(ResidualStep.MatrixLayer, 2), Layers(ResidualStep.HitsLayer, 1));
        }
    }

    /// <param name="sums">Gets the layers of a <see cref="CentroidStep"/>.</param>
    public void AccumulateCentroids(int pixelCount, double[] sums)
    {
        var length = 2 * Projection.Stride * pixelCount;
        foreach (var (feed, pointing) in run.Feeds.Zip(tables.Pointing))
        {
            AddMatrices(feed, pointing, pointing.East, sums.AsSpan(0, length), []);
            AddMatrices(feed, pointing, pointing.North, sums.AsSpan(length, length), []);
        }
    }

    private void AddMatrices(Feed feed, FeedPointing pointing, float[]? factor, Span<double> layers, Span<double> hits)
    {
        var weighted = new FeedResponse(
            feed.Response.First * Math.Sqrt(tables.InverseNoise.WhiteWeight(feed.Channels[0])),
            feed.Response.Second * Math.Sqrt(tables.InverseNoise.WhiteWeight(feed.Channels[^1])));
        Projection.AccumulateMatrices(pointing, weighted, Used(feed, 0, factor), Used(feed, 1, factor), layers, hits);
    }

    private void ApplyWeights(bool isWhite)
    {
        if (!isWhite)
        {
            tables.InverseNoise.Apply(workspace, fourier);
            return;
        }

        for (var channel = 0; channel < run.ChannelCount; channel++)
        {
            // The line between the ends is noise, and long means measure it best.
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

    /// <summary>All channels take one reach, so that the noise which they share still cancels.</summary>
    private void Flip()
    {
        var reach = Enumerable.Range(0, run.ChannelCount).Min(tables.InverseNoise.ReachSamples) ?? 0;
        for (var channel = 0; channel < run.ChannelCount; channel++)
        {
            if (Flips is not null && tables.InverseNoise.ReachSamples(channel) is { } own)
            {
                var stream = workspace.Stream(channel, fourier);
                new GapBridge(gaps[channel], own).Apply(stream);
                Flips.Detrend(stream, reach);
                Flips.Negate(stream);
            }
        }
    }

    /// <summary>1, or a factor, at each sample of a feed's stream that is summed; 0 elsewhere.</summary>
    private Span<float> Used(Feed feed, int k, float[]? factor)
    {
        var (channel, count) = (feed.Channels[Math.Min(k, feed.Channels.Length - 1)], gaps[0].SampleCount);
        var used = workspace.Scratch(k, fourier);
        used.Fill(k < feed.Channels.Length && tables.InverseNoise.WhiteWeight(channel) > 0 ? 1 : 0);
        gaps[channel].Clear(used);
        LeftOut?[channel].Clear(used);
        Flips?.Negate(used);
        if (factor is not null)
        {
            TensorPrimitives.Multiply(used[..count], factor.AsSpan(0, count), used);
        }

        return used;
    }
}
