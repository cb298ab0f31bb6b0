using PolActors.Mapping.Chunks;
using PolActors.Mapping.Results;
using PolActors.Readout.Fourier;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Operators;

/// <summary>Gᵀ N⁻¹ G for each channel of a chunk: its gaps bridged, then a Fourier filter.</summary>
/// <param name="blockSamples">For streams of the means of blocks, how many samples are in one.</param>
internal sealed class InverseNoise(Instrument instrument, int longestTransform, int blockSamples = 1)
{
    private readonly float[][] _gains = [.. instrument.Channels.Select(_ => new float[longestTransform / 2])];
    private readonly (GapBridge Bridge, NoiseWeights Weights)?[] _channels = new (GapBridge, NoiseWeights)?[instrument.Channels.Count];

    public void Load(ChunkNoise noise, IReadOnlyList<Gaps> gaps, RealFourier fourier)
    {
        for (var channel = 0; channel < _channels.Length; channel++)
        {
            _channels[channel] = null;
            if (noise.Channels[channel].Spectrum is { } spectrum && gaps[channel].GoodCount >= 2)
            {
                var rateHz = instrument.SampleRateHz / blockSamples;
                var weights = new NoiseWeights(spectrum, instrument.Channels[channel].Transfer, rateHz);
                weights.WriteGains(fourier, _gains[channel]);
                _channels[channel] = (new GapBridge(gaps[channel], weights.ReachSamples), weights);
            }
        }
    }

    /// <summary>In K⁻² a sample; zero for a channel that has no weight.</summary>
    public double WhiteWeight(int channel) => _channels[channel]?.Weights.White ?? 0;

    public int? ReachSamples(int channel) => _channels[channel]?.Weights.ReachSamples;

    public void Apply(int channel, Span<float> stream, RealFourier fourier)
    {
        if (_channels[channel] is not var (bridge, _))
        {
            stream.Clear();
            return;
        }

        bridge.Apply(stream);
        fourier.Filter(stream, _gains[channel]);
        bridge.ApplyTranspose(stream);
    }
}
