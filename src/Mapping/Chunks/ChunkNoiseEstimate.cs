using MathNet.Numerics.Statistics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Readout.Fourier;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Chunks;

/// <summary>The noise spectra of a chunk, from the residual streams in the workspace.</summary>
internal static class ChunkNoiseEstimate
{
    private const int ReachSamples = 64;

    /// <summary>A channel with this share of the usual noise power sees nothing, and would outweigh all the rest.</summary>
    private const double DeadPowerRatio = 1e-4;

    public static ChunkNoise Of(
        ChunkedRun run, ChunkRange range, ChannelFlags[] flags, Gaps[] gaps, RealFourier fourier, Workspace workspace)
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
            new GapBridge(gaps[channel], ReachSamples).Apply(filled);
            var noisy = GapNoise.Add(filled, gaps[channel], ReachSamples, new SeededRandom(range.FirstSample, channel));
            fourier.Forward(filled);
            return bins.Psd(filled, noisy, run.Instrument.SampleRateHz);
        }

        BinnedSpectrum?[] spectra = [.. Enumerable.Range(0, run.ChannelCount).Select(SpectrumOf)];
        var usualPower = spectra.OfType<BinnedSpectrum>().Select(TypicalPower).Median();
        ChannelSpectrum Judge(BinnedSpectrum? spectrum, ChannelFlags found)
        {
            var isDead = spectrum is null ? found.IsStuck : !(TypicalPower(spectrum) > DeadPowerRatio * usualPower);
            return new ChannelSpectrum(1 - (double)found.Gaps.GoodCount / range.SampleCount, isDead ? null : spectrum)
            {
                IsDead = isDead,
            };
        }

        return new ChunkNoise(range.FirstSample, range.SampleCount, [.. spectra.Zip(flags, Judge)]);
    }

    private static double TypicalPower(BinnedSpectrum spectrum) => spectrum.Psd.Median();
}
