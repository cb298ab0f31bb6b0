using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;

namespace PolActors.Mapping.Cleaning;

/// <summary>Removes the glitches from a chunk's residuals in one step, and measures their statistics.</summary>
internal sealed class ChunkCleaning(
    ChunkedRun run, ChunkResidual residual, ChunkSignal signal, RealFourier fourier, Workspace workspace)
{
    private readonly ChannelFlags[] _flags = new ChannelFlags[run.ChannelCount];

    /// <summary>Puts the streams that are weighted into the workspace.</summary>
    /// <param name="previous">The estimate whose glitches to reuse; null to search.</param>
    /// <returns>What was found of each bolometer.</returns>
    public ChannelFlags[] Clean(ChunkNoise? previous, SkyCandidates candidates)
    {
        for (var channel = 0; channel < _flags.Length; channel++)
        {
            _flags[channel] = residual.Compute(channel, previous?.Channels[channel].Glitches ?? [], hasSteps: true);
        }

        if (previous is null && run.Options.FindsGlitches)
        {
            new GlitchSearch(run, residual, signal, candidates, fourier, workspace).Clean(_flags);
        }

        residual.CombinePairs();
        return _flags;
    }

    /// <summary>The same instance if it has this step's glitches already, so that its weights stay loaded.</summary>
    public ChunkNoise WithGlitches(ChunkNoise noise) =>
        noise.Channels.Zip(_flags).All(each => each.First.Glitches.SequenceEqual(each.Second.Glitches))
            ? noise
            : noise with
            {
                Channels = [.. noise.Channels.Zip(_flags, (known, found) => known with { Glitches = found.Glitches })],
            };

    public ChunkNoise WithStatistics(ChunkNoise noise, Gaps[] gaps)
    {
        ChannelSpectrum[] channels = [.. noise.Channels];
        foreach (var feed in run.Feeds)
        {
            int[] live = Array.FindAll(feed.Channels, channel => channels[channel].Spectrum is not null);
            foreach (var (channel, (ratio, kurtosis)) in live.Zip(NoiseStatistics.Of(residual, live, gaps)))
            {
                channels[channel] = channels[channel] with { LevelRatio = ratio, Kurtosis = kurtosis };
            }
        }

        return noise with { Channels = channels };
    }

    /// <summary>For each channel, sᵀ N⁻¹ r and sᵀ N⁻¹ s, where s is its signal and r its residual.</summary>
    public double[] GainSums(InverseNoise inverseNoise, Gaps[] gaps)
    {
        var sums = new double[2 * run.ChannelCount];
        for (var channel = 0; channel < run.ChannelCount; channel++)
        {
            var expected = signal.Of(channel, gaps[channel]);
            var weighted = workspace.Scratch(1, fourier);
            expected.CopyTo(weighted);
            inverseNoise.Apply(channel, weighted, fourier);
            var count = gaps[channel].SampleCount;
            sums[2 * channel] = TensorPrimitives.Dot(weighted[..count], residual.Of(channel));
            sums[2 * channel + 1] = TensorPrimitives.Dot(weighted[..count], expected[..count]);
        }

        return sums;
    }
}
