using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Readout.Fourier;

namespace PolActors.Mapping.Chunks;

/// <summary>
/// A chunk's part of a <see cref="ResidualStep"/>: d − A m is cleaned, its noise is measured, and it is weighed.
/// </summary>
internal sealed class ChunkWeighing(
    ChunkedRun run, int index, ResidualStep step, ChunkCache cache, ChunkTables tables, Workspace workspace)
{
    private RealFourier Fourier => cache.Fourier;

    /// <param name="sums">Gets the step's layers.</param>
    public ChunkReport AddTo(double[] sums)
    {
        var drawn = step.Realization is var (seed, source)
            ? new ChunkRealization(run, Fourier, workspace).Draw(seed, source[index], measures: !step.KeepsNoise)
            : null;
        var map = cache.Pixels.Gather(step.Pixels, step.Map, workspace, step.Solved);
        var signal = SignalOf(map);
        var residual = new ChunkResidual(run, cache.Range, step, signal, cache.Unpointed, Fourier, workspace);
        var cleaning = new ChunkCleaning(run, residual, signal, Fourier, workspace);
        var settled = step.KeepsNoise ? step.Noise?[index] : step.Realization?.Noise[index];
        var flags = run.OfStreams(cache.Flags = cleaning.Clean(settled, tables.Pointing));
        var gaps = Array.ConvertAll(flags, found => Deconvolution.Spoiled(found.Gaps));
        var noise = LoadWeights(cleaning, flags, gaps);
        var gainSums = step.FitsGains ? cleaning.GainSums(tables.InverseNoise, gaps) : null;
        if (run.Options.HighPassHz > 0)
        {
            new ChunkHighPass(run, tables, gaps, Fourier, workspace).Apply(map);
        }

        var leftOut = step.Half is { } half ? cache.MaskOf(half.Split).Outside(half.Side) : null;
        new ChunkEquations(run, tables, gaps, Fourier, workspace) { LeftOut = leftOut, IsWhite = step.Noise is null }
            .Accumulate(cache.PixelCount, sums);
        return new ChunkReport(index) { Noise = noise, GainSums = gainSums, Drawn = drawn };
    }

    private ChunkSignal SignalOf(ReadOnlySpan<float> map) => new(
        run,
        cache.Range,
        tables.Pointing,
        mapPixels: map.ContainsAnyExcept(0) ? cache.PixelCount : 0,
        hasDipole: run.Options.SubtractsDipole && step.Realization is null,
        Fourier,
        workspace);

    /// <summary>The earlier weights fill the gaps for a new estimate, unless the step keeps them.</summary>
    private ChunkNoise LoadWeights(ChunkCleaning cleaning, ChannelFlags[] flags, Gaps[] gaps)
    {
        var earlier = step.Noise?[index];
        if (earlier is not null)
        {
            cache.LoadNoise(cleaning.WithGlitches(earlier), tables, workspace);
            if (step.KeepsNoise)
            {
                return earlier;
            }
        }

        var weights = earlier is null ? null : tables.InverseNoise;
        var noise = new ChunkNoiseEstimate(run, cache.Range, gaps, weights, Fourier, workspace)
        {
            Pointing = tables.Pointing[0],
            FitsSharing = run.Options.UsesCrossSpectra && !step.IgnoresSharing,
        }.Measure(flags);
        noise = cleaning.WithGlitches(earlier is null ? noise : cleaning.WithShapes(noise, gaps));
        cache.LoadNoise(noise, tables, workspace);
        return noise;
    }
}
