using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fourier;

namespace PolActors.Mapping.Steps;

/// <summary>
/// A chunk's part of a <see cref="ResidualStep"/>: d − A m is cleaned, its noise is measured, and it is weighed.
/// </summary>
internal sealed class ChunkWeighting(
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
        step.TestSky?.Observe(run, cache.Range, tables.Pointing, signal, Fourier, workspace);
        var residual = new ChunkResidual(run, cache.Range, signal, cache.Unpointed, Fourier, workspace)
        {
            IsOfData = step.IsOfData,
            Gains = step.Gains,
        };
        var cleaning = new ChunkCleaning(run, residual, signal, Fourier, workspace);
        var settled = step.KeepsNoise || step.KeepsChoices ? step.Noise?[index] : step.Realization?.Noise[index];
        var candidates = new SkyCandidates(run, cache.Range, step.Noise?[index].Candidates ?? [], step.Bins, workspace);
        var flags = run.OfStreams(cache.Flags = cleaning.Clean(settled, candidates));
        var gaps = Array.ConvertAll(flags, found => Deconvolution.Spoiled(found.Gaps));
        var noise = LoadWeights(cleaning, signal, candidates, flags, gaps);
        var gainSums = step.FitsGains ? cleaning.GainSums(tables.InverseNoise, gaps) : null;
        if (run.Options.HighPassHz > 0)
        {
            new ChunkHighPass(run, tables, gaps, Fourier, workspace).Apply(map, step.HasSlopes);
        }

        new ChunkEquations(run, tables, gaps, Fourier, workspace)
        {
            LeftOut = step.Half is { } half ? cache.MaskOf(half.Split).Outside(half.Side) : null,
            Flips = step.FlipsSigns ? new SignFlips(run.Streams.SampleCount, cache.Range) : null,
        }.Accumulate(step, cache.PixelCount, sums);
        return new ChunkReport(index) { Noise = noise, GainSums = gainSums, Drawn = drawn };
    }

    private ChunkSignal SignalOf(ReadOnlySpan<float> map) => new(
        run,
        cache.Range,
        tables.Pointing,
        mapPixels: map.ContainsAnyExcept(0) ? cache.PixelCount : 0,
        hasDipole: run.Options.SubtractsDipole && step.IsOfData,
        Fourier,
        workspace)
    {
        HasSlopes = step.HasSlopes,
    };

    /// <summary>The earlier weights fill the gaps for a new estimate, unless the step keeps them.</summary>
    private ChunkNoise LoadWeights(
        ChunkCleaning cleaning, ChunkSignal signal, SkyCandidates candidates, ChannelFlags[] flags, Gaps[] gaps)
    {
        var earlier = step.Bins ? null : step.Noise?[index];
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
            Limiting = step.KeepsChoices ? earlier : null,
            SlopedSignal = step is { HasSlopes: true, Bins: false } ? signal : null,
            FitsSharing = run.Options.UsesCrossSpectra && !step.IgnoresSharing,
        }.Measure(flags, candidates.All);
        noise = cleaning.WithGlitches(earlier is null ? noise : cleaning.WithShapes(noise, gaps));
        cache.LoadNoise(noise, tables, workspace);
        return noise;
    }
}
