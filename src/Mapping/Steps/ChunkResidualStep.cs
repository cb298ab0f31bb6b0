using PolActors.Mapping.Cleaning;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Readout.Filters;

namespace PolActors.Mapping.Steps;

/// <summary>
/// A chunk's part of a <see cref="ResidualStep"/>: it cleans d − A m, estimates its noise and applies N⁻¹ (Jones et
/// al., eqs. 17 and 18).
/// </summary>
internal sealed class ChunkResidualStep(
    ChunkedRun run, int index, ResidualStep step, ChunkCache cache, ChunkTables tables, Workspace workspace)
{
    private RealFourier Fourier => cache.Fourier;

    private bool IsWhite => step.Weighting == NoiseWeighting.White;

    private bool IsFixed => step.Weighting == NoiseWeighting.Fixed;

    private bool IsKept => index < step.KeptChunks;

    /// <param name="sums">Gets the step's layers.</param>
    public ChunkReport AddTo(double[] sums)
    {
        var drawn = step.Realization is var (seed, source)
            ? new ChunkRealization(run, Fourier, workspace).Draw(seed, source[index], measures: !IsFixed)
            : null;
        var map = cache.Pixels.Gather(step.Pixels, step.Map, workspace, step.Solved);
        var signal = SignalOf(map);
        step.TestSky?.Observe(run, cache.Range, tables.Pointing, signal, Fourier, workspace);
        for (var channel = 0; !step.UsesRealData && channel < run.ChannelCount; channel++)
        {
            // A simulated stream passes through the readout, as the data did.
            new TransferFilter(run.Instrument.Channels[channel].Transfer, run.Instrument.SampleRateHz)
                .Apply(workspace.Stream(channel, Fourier), Fourier);
        }

        var residual = new ChunkResidual(run, cache.Range, signal, cache.Unpointed, Fourier, workspace)
        {
            UsesRealData = step.UsesRealData,
            Gains = step.Gains,
        };
        var cleaning = new ChunkCleaning(run, residual, signal, Fourier, workspace);
        var knownGlitches = step.ReusesGlitches || IsKept ? step.Noise?[index] : step.Realization?.Noise[index];
        var candidates = new SkyCandidates(run, cache.Range, step.Noise?[index].Candidates ?? [], IsWhite, workspace);
        var flags = run.OfStreams(cache.Flags = cleaning.Clean(knownGlitches, candidates));
        var gaps = Array.ConvertAll(flags, found => Deconvolution.WithMargins(found.Gaps));
        var noise = LoadWeights(cleaning, signal, candidates, flags, gaps);
        var gainSums = step.ReportsGainSums ? cleaning.GainSums(tables.InverseNoise, gaps) : null;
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
        hasDipole: run.Options.SubtractsDipole && step.UsesRealData,
        Fourier,
        workspace)
    {
        HasSlopes = step.HasSlopes,
    };

    /// <summary>The earlier weights fill the gaps for a new estimate, unless the step keeps them.</summary>
    private ChunkNoise LoadWeights(
        ChunkCleaning cleaning, ChunkSignal signal, SkyCandidates candidates, ChannelFlags[] flags, Gaps[] gaps)
    {
        var earlier = IsWhite && !IsKept ? null : step.Noise?[index];
        if (earlier is not null)
        {
            cache.LoadNoise(cleaning.WithGlitches(earlier), tables, workspace);
            if (IsFixed || IsKept)
            {
                return earlier;
            }
        }

        var weights = earlier is null ? null : tables.InverseNoise;
        var noise = new NoiseEstimation(run, cache.Range, gaps, weights, Fourier, workspace)
        {
            Pointing = tables.Pointing[0],
            LimitCap = step.CapsWeightLimit ? earlier : null,
            SlopedSignal = step.HasSlopes && !IsWhite ? signal : null,
            FitsSharedNoise = run.Options.UsesCrossSpectra && step.Weighting == NoiseWeighting.Estimated,
        }.Measure(flags, candidates.All);
        noise = cleaning.WithGlitches(earlier is null ? noise : cleaning.WithStatistics(noise, gaps));
        cache.LoadNoise(noise, tables, workspace);
        return noise;
    }
}
