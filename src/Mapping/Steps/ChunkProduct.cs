using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>A chunk's part of Aᵀ N⁻¹ A times a map: the work of an iteration.</summary>
internal readonly struct ChunkProduct(
    ChunkedRun run, ChunkTables tables, bool hasSlopes, RealFourier fourier, Workspace workspace)
{
    public void Add(ReadOnlySpan<float> map, Span<double> sums)
    {
        if (tables.InverseNoise.IsDiagonal)
        {
            AddFeedByFeed(map, sums);
            return;
        }

        for (var f = 0; f < run.Feeds.Length; f++)
        {
            var feed = run.Feeds[f];
            Projection.Observe(tables.Pointing[f], feed.Response, map, Stream(feed, 0), Stream(feed, 1), hasSlopes);
        }

        tables.InverseNoise.Apply(workspace, fourier);
        for (var f = 0; f < run.Feeds.Length; f++)
        {
            var feed = run.Feeds[f];
            Projection.Accumulate(tables.Pointing[f], feed.Response, Stream(feed, 0), Stream(feed, 1), sums, hasSlopes);
        }
    }

    /// <summary>With no noise in common, two buffers serve all feeds, and stay in the cache.</summary>
    private void AddFeedByFeed(ReadOnlySpan<float> map, Span<double> sums)
    {
        var first = workspace.Scratch(0, fourier);
        var second = workspace.Scratch(1, fourier);
        for (var f = 0; f < run.Feeds.Length; f++)
        {
            var feed = run.Feeds[f];
            Projection.Observe(tables.Pointing[f], feed.Response, map, first, second, hasSlopes);
            for (var k = 0; k < feed.Channels.Length; k++)
            {
                tables.InverseNoise.Apply(feed.Channels[k], k == 0 ? first : second, fourier);
            }

            Projection.Accumulate(tables.Pointing[f], feed.Response, first, second, sums, hasSlopes);
        }
    }

    private Span<float> Stream(Feed feed, int k) =>
        k < feed.Channels.Length ? workspace.Stream(feed.Channels[k], fourier) : workspace.Scratch(0, fourier);
}

/// <summary>
/// A chunk's part of Aᵀ Sᵢ N⁻¹ (S₁ A m₁ + S₂ A m₂), where Sᵢ keeps the samples of half i. N⁻¹ acts on whole streams, so
/// it holds the noise that the halves share.
/// </summary>
internal sealed class ChunkSplitProduct(
    ChunkedRun run, ChunkTables tables, SplitMask mask, RealFourier fourier, Workspace workspace)
{
    public void Add(SplitProductStep step, ChunkPixels pixels, Span<double> sums)
    {
        for (var channel = 0; channel < run.ChannelCount; channel++)
        {
            workspace.Stream(channel, fourier).Clear();
        }

        Observe(0, pixels.Gather(step.Pixels, step.First, workspace));
        Observe(1, pixels.Gather(step.Pixels, step.Second, workspace));
        for (var channel = 0; step.TakesDerivative && channel < run.ChannelCount; channel++)
        {
            var stream = workspace.Stream(channel, fourier)[..tables.Pointing[0].SampleCount];
            stream.CopyTo(Scratch(0));
            TensorPrimitives.Subtract(Scratch(0)[2..stream.Length], Scratch(0)[..(stream.Length - 2)], stream[1..]);
        }

        tables.InverseNoise.Apply(workspace, fourier);
        var length = Projection.Stride * pixels.Count;
        Accumulate(0, sums[..length]);
        Accumulate(1, sums.Slice(length, length));
    }

    private void Observe(int side, ReadOnlySpan<float> map)
    {
        foreach (var (feed, pointing) in FeedsIn(side))
        {
            Projection.Observe(pointing, feed.Response, map, Scratch(0), Scratch(1));
            foreach (var (k, channel) in feed.Channels.Index())
            {
                var stream = workspace.Stream(channel, fourier);
                mask.Outside(side)[channel].Clear(Scratch(k));
                TensorPrimitives.Add(stream, Scratch(k), stream);
            }
        }
    }

    private void Accumulate(int side, Span<double> sums)
    {
        foreach (var (feed, pointing) in FeedsIn(side))
        {
            foreach (var (k, channel) in feed.Channels.Index())
            {
                workspace.Stream(channel, fourier).CopyTo(Scratch(k));
                mask.Outside(side)[channel].Clear(Scratch(k));
            }

            Projection.Accumulate(pointing, feed.Response, Scratch(0), Scratch(feed.Channels.Length - 1), sums);
        }
    }

    private IEnumerable<(Feed Feed, FeedPointing Pointing)> FeedsIn(int side) => run.Feeds.Zip(tables.Pointing)
        .Where(each => each.First.Channels.Any(channel => mask.Outside(side)[channel].GoodCount > 0));

    private Span<float> Scratch(int index) => workspace.Scratch(index, fourier);
}
