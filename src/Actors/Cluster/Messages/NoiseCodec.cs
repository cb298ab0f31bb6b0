using System.Numerics;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Mapping.Results;
using PolActors.Readout.Noise;

namespace PolActors.Actors.Cluster.Messages;

/// <summary>A chunk's noise on the wire, bit for bit.</summary>
internal static class NoiseCodec
{
    public static NoiseEstimate Encode(ChunkNoise noise) => new()
    {
        FirstSample = noise.FirstSample,
        SampleCount = noise.SampleCount,
        PixelRateHz = noise.PixelRateHz,
        Candidates = Packed.From<SkyCandidate>(noise.Candidates),
        Channels = { noise.Channels.Select(Encode) },
        Groups = { noise.Groups.Select(Encode) },
    };

    public static ChunkNoise Decode(NoiseEstimate noise) =>
        new(noise.FirstSample, noise.SampleCount, [.. noise.Channels.Select(Decode)])
        {
            Groups = [.. noise.Groups.Select(Decode)],
            PixelRateHz = noise.PixelRateHz,
            Candidates = [.. noise.Candidates.As<SkyCandidate>()],
        };

    private static ChannelNoise Encode(ChannelSpectrum channel) => new()
    {
        FlaggedFraction = channel.FlaggedFraction,
        IsDead = channel.IsDead,
        Spectrum = channel.Spectrum is null ? null : Encode(channel.Spectrum),
        Glitches = Packed.From<Glitch>(channel.Glitches),
        LevelRatio = channel.LevelRatio,
        Kurtosis = channel.Kurtosis,
    };

    private static ChannelSpectrum Decode(ChannelNoise channel) =>
        new(channel.FlaggedFraction, channel.Spectrum is null ? null : Decode(channel.Spectrum))
        {
            IsDead = channel.IsDead,
            Glitches = [.. channel.Glitches.As<Glitch>()],
            LevelRatio = channel.LevelRatio,
            Kurtosis = channel.Kurtosis,
        };

    private static Spectrum Encode(BinnedSpectrum spectrum) =>
        new() { FrequencyHz = { spectrum.FrequencyHz }, Psd = { spectrum.Psd }, Modes = { spectrum.Modes } };

    private static BinnedSpectrum Decode(Spectrum spectrum) =>
        new([.. spectrum.FrequencyHz], [.. spectrum.Psd], [.. spectrum.Modes]);

    private static Group Encode(NoiseGroup group) => new()
    {
        Channels = { group.Channels },
        FrequencyHz = { group.Spectra.FrequencyHz },
        Modes = { group.Spectra.Modes },
        CrossSpectra = Packed.From<float>(group.Spectra.Packed),
        WeightLimitHz = group.WeightLimitHz ?? 0,
        Uncorrelated = { (group.Shared?.Uncorrelated ?? []).Select(Encode) },
        Factors = { (group.Shared?.Factors ?? []).Select(bin => Packed.From<Complex>([.. bin.SelectMany(l => l)])) },
    };

    private static NoiseGroup Decode(Group group)
    {
        var size = group.Channels.Count;
        var spectra = new CrossSpectra(
            size, [.. group.FrequencyHz], [.. group.Modes], [.. group.CrossSpectra.As<float>()]);
        Complex[][][] factors = [.. group.Factors.Select(bin => bin.As<Complex>().ToArray().Chunk(size).ToArray())];
        var shared = factors is [] ? null : new SharedNoise([.. group.Uncorrelated.Select(Decode)], factors);
        return new NoiseGroup([.. group.Channels], spectra, shared)
        {
            WeightLimitHz = group.WeightLimitHz > 0 ? group.WeightLimitHz : null,
        };
    }
}
