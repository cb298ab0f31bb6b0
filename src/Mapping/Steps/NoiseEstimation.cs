using MathNet.Numerics.Statistics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Numerics;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Steps;

/// <summary>
/// A chunk's auto and cross spectra: log-binned periodograms of its gap-filled residuals (Jones et al., section 3.3).
/// </summary>
/// <param name="earlier">The weights of the estimate before, which say how to fill; null for the first.</param>
internal sealed class NoiseEstimation(
    ChunkedRun run, ChunkRange range, Gaps[] gaps, InverseNoise? earlier, RealFourier fourier, Workspace workspace)
{
    /// <summary>A convention, for the first estimate, when nothing is known of the noise.</summary>
    private const int FirstReachSamples = 64;

    /// <summary>A convention. A channel this far below the median jitter is dead, and would outweigh all.</summary>
    private const double DeadJitterRatio = 1e-2;

    public required bool FitsSharedNoise { get; init; }

    /// <summary>Of any feed.</summary>
    public required FeedPointing Pointing { get; init; }

    /// <summary>What a map with slopes puts into a channel's stream; null for any other map.</summary>
    public required ChunkSignal? SlopedSignal { get; init; }

    /// <summary>An estimate whose weight limits cap the new ones, if there is one.</summary>
    public ChunkNoise? LimitCap { get; init; }

    private double RateHz => run.Instrument.SampleRateHz;

    public ChunkNoise Measure(ChannelFlags[] flags, SkyCandidate[] candidates)
    {
        var pixelRateHz = RateHz * Pointing.CountPixelCrossings() / range.SampleCount;
        var medianJitter = flags.Select(found => found.JitterK).Where(double.IsFinite).Median();
        bool HasSamples(int channel) => gaps[channel].GoodCount >= ChunkedRun.MinGoodSamples;
        bool IsDead(int channel) => HasSamples(channel)
            ? flags[channel].JitterK == 0 || flags[channel].JitterK < DeadJitterRatio * medianJitter
            : flags[channel].IsStuck;

        var (spectra, groups) = (new BinnedSpectrum?[run.ChannelCount], new List<NoiseGroup>());
        foreach (var members in run.NoiseGroups)
        {
            if (Array.FindAll(members, channel => HasSamples(channel) && !IsDead(channel)) is [_, ..] live)
            {
                groups.Add(MeasureGroup(live, pixelRateHz));
                foreach (var (stream, channel) in live.Index())
                {
                    spectra[channel] = groups[^1].Spectra.Auto(stream);
                }
            }
        }

        ChannelSpectrum Describe(BinnedSpectrum? spectrum, int channel) =>
            new(1 - (double)flags[channel].Gaps.GoodCount / range.SampleCount, spectrum) { IsDead = IsDead(channel) };
        return new ChunkNoise(range.FirstSample, range.SampleCount, [.. spectra.Select(Describe)])
        {
            Groups = groups,
            Candidates = candidates,
            PixelRateHz = pixelRateHz,
        };
    }

    private NoiseGroup MeasureGroup(int[] channels, double pixelRateHz)
    {
        var noisySamples = Fill(channels);
        var copy = workspace.Scratch(0, fourier);
        for (var stream = 0; stream < channels.Length; stream++)
        {
            workspace.Stream(channels[stream], fourier).CopyTo(copy);
            Transform(copy, stream);
        }

        // Before the first map, what the channels share is mostly the sky.
        var spectra = SpectraOfModes(noisySamples);
        return new NoiseGroup(
            channels, spectra, earlier is not null && FitsSharedNoise ? SharedNoise.Fit(spectra) : null)
        {
            WeightLimitHz = SlopedSignal is null ? null : Math.Min(
                LimitFor(channels[0], SlopedSignal, pixelRateHz).For(spectra),
                LimitCap?.GroupOf(channels[0])?.WeightLimitHz ?? double.PositiveInfinity),
        };
    }

    /// <summary>All channels see much the same spectrum of the sky, so one stands for its group.</summary>
    private WeightLimit LimitFor(int channel, ChunkSignal signal, double pixelRateHz)
    {
        var stream = signal.Of(channel, gaps[channel]);
        new GapBridge(gaps[channel], 1).Apply(stream);
        Transform(stream, 0);
        return new(SpectraOfModes([range.SampleCount]).Auto(0), pixelRateHz, RateHz * Pointing.ModulationCycles());
    }

    private ModeRange ModesOf(int stream) => ModeRange.In(workspace.Modes(stream, fourier), fourier.SlotCount);

    private void Transform(Span<float> samples, int stream)
    {
        fourier.Forward(samples);
        fourier.Modes.Gather(samples, ModesOf(stream).Real, ModesOf(stream).Imaginary);
    }

    private CrossSpectra SpectraOfModes(int[] sampleCounts) =>
        new LogBins(fourier.Length).Measure(ModesOf, sampleCounts, RateHz);

    /// <returns>How many samples of each stream hold noise.</returns>
    private int[] Fill(int[] channels)
    {
        var noisySamples = new int[channels.Length];
        int Reach(int channel) => earlier?.ReachSamples(channel) ?? FirstReachSamples;
        void AddNoise(int stream, Span<float> donor)
        {
            var (channel, random) = (channels[stream], new SeededRandom(range.FirstSample, channels[stream]));
            noisySamples[stream] = GapNoise.Add(
                workspace.Stream(channel, fourier), donor, gaps[channel], Reach(channel), random);
        }

        var shared = earlier?.BridgeAmong(channels);
        foreach (var (stream, channel) in channels.Index())
        {
            new GapBridge(gaps[channel], Reach(channel)).Apply(workspace.Stream(channel, fourier));
            if (shared is null)
            {
                AddNoise(stream, workspace.Stream(channel, fourier));
            }
        }

        shared?.Apply(workspace, fourier, stream => AddNoise(stream, workspace.Scratch(0, fourier)));
        return noisySamples;
    }
}
