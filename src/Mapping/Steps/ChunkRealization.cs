using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Numerics;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Steps;

/// <summary>Simulated noise that replaces a run's data, with the run's own pointing, readout and gaps.</summary>
/// <param name="Noise">For each chunk, the groups whose cross spectra it is drawn from.</param>
internal sealed record Realization(long Seed, IReadOnlyList<ChunkNoise> Noise);

/// <summary>One chunk's part of a <see cref="Realization"/> (Jones et al., section 3.3).</summary>
internal sealed class ChunkRealization(ChunkedRun run, RealFourier fourier, Workspace workspace)
{
    /// <summary>Puts into each channel's stream its noise before the readout, in kelvin.</summary>
    /// <returns>If asked to measure, the packed spectra of each group's modes as they were drawn.</returns>
    public float[][]? Draw(long seed, ChunkNoise noise, bool measures)
    {
        var (rateHz, drawn) = (run.Instrument.SampleRateHz, measures ? new List<CrossSpectra>() : null);
        for (var channel = 0; channel < run.ChannelCount; channel++)
        {
            Stream(channel).Clear();
        }

        foreach (var (channels, spectra, _) in noise.Groups)
        {
            ModeRange ModesOf(int member) => ModeRange.In(Stream(channels[member]), fourier.SlotCount);
            var random = new SeededRandom(seed, noise.FirstSample, channels[0]);
            NoiseRealization.DrawModes(spectra, rateHz, fourier.Length, random, ModesOf);
            drawn?.Add(new LogBins(fourier.Length).Measure(ModesOf, [.. channels.Select(_ => fourier.Length)], rateHz));
            foreach (var channel in channels)
            {
                NoiseRealization.ToSamples(Stream(channel), fourier, workspace.Scratch(0, fourier));
            }
        }

        foreach (var feed in run.Method == MapMethod.Pairs ? run.Feeds : [])
        {
            // From half the difference and half the sum, back to the two bolometers.
            var first = Stream(feed.Channels[0]);
            var second = Stream(feed.Channels[1]);
            TensorPrimitives.Subtract(second, first, second);
            TensorPrimitives.MultiplyAdd(first, 2, second, first);
        }

        return drawn?.Select(spectra => spectra.Packed).ToArray();
    }

    private Span<float> Stream(int channel) => workspace.Stream(channel, fourier);
}
