using MathNet.Numerics.Statistics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Readout.Fourier;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Chunks;

/// <summary>The noise spectra of a chunk, from the residual streams in the workspace.</summary>
internal static class ChunkNoiseEstimate
{
    /// <summary>For the first estimate, when nothing is known of the noise.</summary>
    private const int FirstReachSamples = 64;

    /// <summary>A channel with this share of the usual jitter sees nothing, and would outweigh all the rest.</summary>
    private const double DeadJitterRatio = 1e-2;

    public static ChunkNoise Of(
        ChunkedRun run,
        ChunkRange range,
        ChannelFlags[] flags,
        Gaps[] gaps,
        InverseNoise? earlier,
        RealFourier fourier,
        Workspace workspace)
    {
        var bins = new LogBins(fourier);
        BinnedSpectrum? SpectrumOf(int channel)
        {
            if (gaps[channel].GoodCount < ChunkedRun.LeastGoodSamples)
            {
                return null;
            }

            var filled = workspace.Scratch(0, fourier);
            workspace.Stream(channel, fourier).CopyTo(filled);
            var reach = earlier?.ReachSamples(channel) ?? FirstReachSamples;
            new GapBridge(gaps[channel], reach).Apply(filled);
            var noisy = GapNoise.Add(filled, gaps[channel], reach, new SeededRandom(range.FirstSample, channel));
            fourier.Forward(filled);
            return bins.Psd(filled, noisy, run.Instrument.SampleRateHz);
        }

        BinnedSpectrum?[] spectra = [.. Enumerable.Range(0, run.ChannelCount).Select(SpectrumOf)];
        var usualJitter = flags.Select(found => found.Jitter).Where(double.IsFinite).Median();
        ChannelSpectrum Judge(BinnedSpectrum? spectrum, ChannelFlags found)
        {
            var isDead = spectrum is null
                ? found.IsStuck
                : found.Jitter < DeadJitterRatio * usualJitter || !(spectrum.Psd.Median() > 0);
            return new ChannelSpectrum(1 - (double)found.Gaps.GoodCount / range.SampleCount, isDead ? null : spectrum)
            {
                IsDead = isDead,
            };
        }

        return new ChunkNoise(range.FirstSample, range.SampleCount, [.. spectra.Zip(flags, Judge)]);
    }
}
