using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Steps;

/// <summary>
/// Does one chunk's part of each step of a solve. It holds nothing but a cache: a new instance, anywhere, gives the
/// same bits for the same step.
/// </summary>
internal sealed class Chunk(ChunkedRun run, int index, CacheBudget budget) : IDisposable
{
    private readonly ChunkCache _cache = new(run, run.Ranges[index], budget);

    public int Index => index;

    public ChunkRange Range => _cache.Range;

    /// <summary>Zero before the first step.</summary>
    public int PixelCount => _cache.PixelCount;

    public ChunkAnswer Perform(SolveStep step, Workspace workspace)
    {
        var tables = _cache.TablesIn(workspace, step.HasSlopes);
        return step switch
        {
            ResidualStep residual => Residual(residual, tables, workspace),
            ProductStep product => Product(product, tables, workspace),
            CentroidStep centroids => Centroids(centroids, tables, workspace),
            CoarseStep coarse => Coarse(coarse, tables, workspace),
            SplitProductStep product => SplitProduct(product, tables, workspace),
            GlitchVoteStep vote => CountVotes(vote, tables, workspace),
            BearingStep => new(new ChunkReport(index), [0], ScanMotion.SumBearings(run.Streams, _cache.Range)),
            CoverageStep => new(new ChunkReport(index) { Pixels = _cache.Pixels.Nested }, [], null),
            _ => throw new NotSupportedException($"A chunk cannot perform a {step.GetType().Name}."),
        };
    }

    public void Dispose() => _cache.Dispose();

    private ChunkAnswer Residual(ResidualStep step, ChunkTables tables, Workspace workspace)
    {
        var sums = RentSums(step);
        var report = new ChunkResidualStep(run, index, step, _cache, tables, workspace).AddTo(sums);
        return new ChunkAnswer(report, _cache.Pixels.IndicesIn(step.Pixels), sums);
    }

    private ChunkAnswer Product(ProductStep step, ChunkTables tables, Workspace workspace)
    {
        _cache.LoadNoise(step.Noise[index], tables, workspace);
        var sums = RentSums(step);
        var map = _cache.Pixels.Gather(step.Pixels, step.Direction, workspace);
        new ChunkProduct(run, tables, step.HasSlopes, _cache.Fourier, workspace).Add(map, sums.AsSpan(0, map.Length));
        return new ChunkAnswer(new ChunkReport(index), _cache.Pixels.IndicesIn(step.Pixels), sums);
    }

    private ChunkAnswer Centroids(CentroidStep step, ChunkTables tables, Workspace workspace)
    {
        _cache.LoadNoise(step.Noise[index], tables, workspace);
        var (gaps, sums) = (_cache.GapsFor(step.Noise[index], workspace), RentSums(step));
        new ChunkEquations(run, tables, gaps, _cache.Fourier, workspace).AccumulateCentroids(PixelCount, sums);
        return new ChunkAnswer(new ChunkReport(index), _cache.Pixels.IndicesIn(step.Pixels), sums);
    }

    private ChunkAnswer SplitProduct(SplitProductStep step, ChunkTables tables, Workspace workspace)
    {
        _cache.LoadNoise(step.Noise[index], tables, workspace);
        var sums = RentSums(step);
        new ChunkSplitProduct(run, tables, _cache.MaskOf(step.Split), _cache.Fourier, workspace)
            .Add(step, _cache.Pixels, sums);
        return new ChunkAnswer(new ChunkReport(index), _cache.Pixels.IndicesIn(step.Pixels), sums);
    }

    private ChunkAnswer Coarse(CoarseStep step, ChunkTables tables, Workspace workspace)
    {
        var gaps = _cache.GapsFor(step.Noise[index], workspace);
        var matrix = new ChunkCoarseMatrix(run, tables.Pointing, _cache.Pixels, gaps, step.Noise[index], step.Grid);
        var (indices, sums) = matrix.Compute(workspace);
        return new ChunkAnswer(new ChunkReport(index), indices, sums);
    }

    private ChunkAnswer CountVotes(GlitchVoteStep step, ChunkTables tables, Workspace workspace)
    {
        var (range, fourier, sums) = (_cache.Range, _cache.Fourier, RentSums(step.EntryCount));
        var noSignal = new ChunkSignal(run, range, tables.Pointing, mapPixels: 0, hasDipole: false, fourier, workspace);
        var data = new ChunkResidual(run, range, noSignal, _cache.Unpointed, fourier, workspace);
        new ChunkGlitchVotes(run, range, data, fourier, workspace).AddVotes(step.Candidates, sums);
        return new ChunkAnswer(new ChunkReport(index), [.. Enumerable.Range(0, step.EntryCount)], sums);
    }

    private double[] RentSums(SolveStep step) => RentSums(step.Layers * PixelCount);

    private static double[] RentSums(int entryCount)
    {
        var length = Projection.Stride * entryCount;
        var sums = ChunkAnswer.Pool.Rent(length);
        sums.AsSpan(0, length).Clear();
        return sums;
    }
}
