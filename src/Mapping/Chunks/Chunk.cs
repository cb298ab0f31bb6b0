using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Nulls;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Readout.Fourier;

namespace PolActors.Mapping.Chunks;

/// <summary>
/// Does one chunk's share of each step of a solve. It holds nothing but caches: a new instance, anywhere, gives the
/// same bits for the same step.
/// </summary>
internal sealed class Chunk(ChunkedRun run, int index, CacheBudget budget) : IDisposable
{
    private readonly ChunkRange _range = run.Ranges[index];
    private ChunkPixels? _pixels;
    private Gaps? _unpointed;
    private ChannelFlags[]? _flags;
    private RealFourier? _fourier;
    private SplitMask? _mask;

    public int Index => index;

    /// <summary>Zero before the first step.</summary>
    public int PixelCount => _pixels?.Count ?? 0;

    private RealFourier Fourier => _fourier ??= RealFourier.Holding(_range.SampleCount, run.LaneCount);

    public ChunkAnswer Perform(SolveStep step, Workspace workspace)
    {
        var tables = TablesIn(workspace);
        return step switch
        {
            ResidualStep residual => Residual(residual, tables, workspace),
            ProductStep product => Product(product, tables, workspace),
            CoarseStep coarse => Coarse(coarse, tables, workspace),
            SplitProductStep product => SplitProduct(product, tables, workspace),
            BearingStep => new ChunkAnswer(new ChunkReport(index), [0], ScanMotion.SumBearings(run.Streams, _range)),
            _ => new ChunkAnswer(new ChunkReport(index) { Pixels = _pixels!.Nested }, [], null),
        };
    }

    public void Dispose() => budget.Release(this);

    private ChunkAnswer Product(ProductStep step, ChunkTables tables, Workspace workspace)
    {
        LoadNoise(step.Noise[index], tables, workspace);
        var sums = RentSums(step);
        new ChunkProduct(run, tables, Fourier, workspace).Add(
            _pixels!.Gather(step.Pixels, step.Direction, workspace), sums);
        return new ChunkAnswer(new ChunkReport(index), _pixels.PlacesIn(step.Pixels), sums);
    }

    private ChunkAnswer Residual(ResidualStep step, ChunkTables tables, Workspace workspace)
    {
        var drawn = step.Realization is var (seed, source)
            ? new ChunkRealization(run, Fourier, workspace).Draw(seed, source[index], measures: !step.KeepsNoise)
            : null;
        var map = _pixels!.Gather(step.Pixels, step.Map, workspace, step.Solved);
        var mapPixels = map.ContainsAnyExcept(0) ? _pixels.Count : 0;
        var hasDipole = run.SubtractsDipole && step.Realization is null;
        var signal = new ChunkSignal(run, _range, tables.Pointing, mapPixels, hasDipole, Fourier, workspace);
        var residual = new ChunkResidual(run, _range, step, signal, _unpointed!, Fourier, workspace);
        var cleaning = new ChunkCleaning(run, residual, Fourier, workspace);
        var noise = step.Noise?[index];
        var settled = step.KeepsNoise ? noise : step.Realization?.Noise[index];
        _flags = cleaning.Clean(settled, tables.Pointing);
        var flags = run.OfStreams(_flags);
        var gaps = Spoiled(flags);
        if (noise is not null)
        {
            LoadNoise(cleaning.WithGlitches(noise), tables, workspace);
        }

        if (noise is null || !step.KeepsNoise)
        {
            var earlier = noise is null ? null : tables.InverseNoise;
            noise = new ChunkNoiseEstimate(run, _range, gaps, earlier, Fourier, workspace)
            {
                Pointing = tables.Pointing[0],
                FitsSharing = run.UsesCrossSpectra && !step.IgnoresSharing,
            }.Measure(flags);
            noise = cleaning.WithGlitches(earlier is null ? noise : cleaning.WithShapes(noise, gaps));
            LoadNoise(noise, tables, workspace);
        }

        var gainSums = step.FitsGains ? cleaning.GainSums(signal, tables.InverseNoise, gaps) : null;
        if (run.HighPassHz > 0)
        {
            new ChunkHighPass(run, tables, gaps, Fourier, workspace).Apply(map);
        }

        var sums = RentSums(step);
        var leftOut = step.Half is { } half ? MaskOf(half.Split).Outside(half.Side) : null;
        new ChunkEquations(run, tables, gaps, Fourier, workspace) { LeftOut = leftOut, IsWhite = step.Noise is null }
            .Accumulate(_pixels.Count, sums);
        var report = new ChunkReport(index) { Noise = noise, GainSums = gainSums, Drawn = drawn };
        return new ChunkAnswer(report, _pixels.PlacesIn(step.Pixels), sums);
    }

    private ChunkAnswer SplitProduct(SplitProductStep step, ChunkTables tables, Workspace workspace)
    {
        LoadNoise(step.Noise[index], tables, workspace);
        var sums = RentSums(step);
        new ChunkSplitProduct(run, tables, MaskOf(step.Split), Fourier, workspace).Add(step, _pixels!, sums);
        return new ChunkAnswer(new ChunkReport(index), _pixels!.PlacesIn(step.Pixels), sums);
    }

    private SplitMask MaskOf(Split split) => _mask = _mask?.Split == split ? _mask : new(split, run, _range);

    private ChunkAnswer Coarse(CoarseStep step, ChunkTables tables, Workspace workspace)
    {
        var gaps = GapsUnder(step.Noise[index], workspace);
        var matrix = new ChunkCoarseMatrix(run, tables.Pointing, _pixels!, gaps, step.Noise[index], step.Grid);
        var (places, sums) = matrix.Compute(workspace);
        return new ChunkAnswer(new ChunkReport(index), places, sums);
    }

    private ChunkTables TablesIn(Workspace workspace)
    {
        var own = budget.TablesOf(this, run, _range.SampleCount);
        var tables = own ?? workspace.Tables;
        if (tables.Range != _range || _pixels is null)
        {
            (var pixels, _unpointed) = tables.LoadPointing(_range, workspace);
            _pixels ??= new ChunkPixels(pixels);
            Array.ForEach(own?.Pointing ?? [], pointing => pointing.TrimExcess());
        }

        return tables;
    }

    private void LoadNoise(ChunkNoise noise, ChunkTables tables, Workspace workspace)
    {
        if (!ReferenceEquals(tables.Noise, noise))
        {
            tables.InverseNoise.Load(noise, GapsUnder(noise, workspace), Fourier);
            tables.Noise = noise;
        }
    }

    private static Gaps[] Spoiled(ChannelFlags[] flags) =>
        Array.ConvertAll(flags, found => Deconvolution.Spoiled(found.Gaps));

    /// <summary>The glitches that the noise was measured without are gaps too.</summary>
    private Gaps[] GapsUnder(ChunkNoise noise, Workspace workspace)
    {
        _flags ??=
        [
            .. Enumerable.Range(0, run.ChannelCount).Select(channel => ChannelReader.Read(
                run.Streams, _range, channel, _unpointed!, workspace.Block, workspace.Scratch(0, Fourier))),
        ];
        return Spoiled(
            run.OfStreams(_flags.Zip(noise.Channels, (read, known) => read with { Glitches = known.Glitches })));
    }

    private double[] RentSums(SolveStep step)
    {
        var length = step.Layers * Projection.Stride * _pixels!.Count;
        var sums = ChunkAnswer.Pool.Rent(length);
        sums.AsSpan(0, length).Clear();
        return sums;
    }
}
