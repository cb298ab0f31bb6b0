using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fourier;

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
