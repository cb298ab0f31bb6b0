using MathNet.Numerics.Statistics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Numerics;
using PolActors.Numerics.Fourier;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Steps;

/// <summary>
/// The auto and cross spectra of a chunk, from the residual streams in the workspace, whose gaps it fills.
/// </summary>
/// <param name="earlier">The weights of the estimate before, which say how to fill; null for the first.</param>
internal sealed class ChunkNoiseEstimate(
    ChunkedRun run, ChunkRange range, Gaps[] gaps, InverseNoise? earlier, RealFourier fourier, Workspace workspace)
{
    /// <summary>For the first estimate, when nothing is known of the noise.</summary>
    private const int FirstReachSamples = 64;

    /// <summary>A channel with this share of the usual jitter sees nothing, and would outweigh all the rest.</summary>
    private const double DeadJitterRatio = 1e-2;

    public required bool FitsSharing { get; init; }

    /// <summary>Of any feed.</summary>
    public required FeedPointing Pointing { get; init; }

    /// <summary>What a map with slopes puts into a channel's stream; null for any other map.</summary>
    public required ChunkSignal? SlopedSignal { get; init; }

    /// <summary>An estimate whose limits on the weights are not to be passed, if there is one.</summary>
    public ChunkNoise? Limiting { get; init; }

    private double PixelRateHz => run.Instrument.SampleRateHz * Pointing.CountStays() / range.SampleCount;

    public ChunkNoise Measure(ChannelFlags[] flags, SkyCandidate[] candidates)
    {
        var medianJitter = flags.Select(found => found.Jitter).Where(double.IsFinite).Median();
        bool HasSamples(int channel) => gaps[channel].GoodCount >= ChunkedRun.MinGoodSamples;
        bool IsDead(int channel) => HasSamples(channel)
            ? flags[channel].Jitter == 0 || flags[channel].Jitter < DeadJitterRatio * medianJitter
            : flags[channel].IsStuck;

        var (spectra, groups) = (new BinnedSpectrum?[run.ChannelCount], new List<NoiseGroup>());
        foreach (var members in run.NoiseGroups)
        {
            if (Array.FindAll(members, channel => HasSamples(channel) && !IsDead(channel)) is [_, ..] live)
            {
                groups.Add(MeasureGroup(live));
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
            PixelRateHz = PixelRateHz,
        };
    }

    private NoiseGroup MeasureGroup(int[] channels)
    {
        var noisySamples = Fill(channels);
        ModeRange ModesOf(int stream) => ModeRange.In(workspace.Modes(stream, fourier), fourier.SlotCount);
        var spectrum = workspace.Scratch(0, fourier);
        for (var stream = 0; stream < channels.Length; stream++)
        {
            workspace.Stream(channels[stream], fourier).CopyTo(spectrum);
            fourier.Forward(spectrum);
            fourier.Modes.Gather(spectrum, ModesOf(stream).Real, ModesOf(stream).Imaginary);
        }

        // Before the first map, what the channels share is mostly the sky.
        var spectra = new LogBins(fourier.Length).Measure(ModesOf, noisySamples, run.Instrument.SampleRateHz);
        return new NoiseGroup(channels, spectra, earlier is not null && FitsSharing ? SharedNoise.Fit(spectra) : null)
        {
            WeightLimitHz = SlopedSignal is null ? null : Math.Min(
                LimitFor(channels[0], SlopedSignal).For(spectra),
                Limiting?.GroupOf(channels[0])?.WeightLimitHz ?? double.PositiveInfinity),
        };
    }

    /// <summary>All channels see much the same spectrum of the sky, so one stands for its group.</summary>
    private WeightLimit LimitFor(int channel, ChunkSignal signal)
    {
        var rateHz = run.Instrument.SampleRateHz;
        var stream = signal.Of(channel, gaps[channel]);
        new GapBridge(gaps[channel], 1).Apply(stream);
        fourier.Forward(stream);
        ModeRange Modes(int _) => ModeRange.In(workspace.Modes(0, fourier), fourier.SlotCount);
        fourier.Modes.Gather(stream, Modes(0).Real, Modes(0).Imaginary);
        var spectrum = new LogBins(fourier.Length).Measure(Modes, [range.SampleCount], rateHz).Auto(0);
        return new WeightLimit(spectrum, PixelRateHz, rateHz * Pointing.ModulationCycles());
    }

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
