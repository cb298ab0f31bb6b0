using System.Numerics.Tensors;
using MathNet.Numerics;
using PolActors.Emulator.Boards.Stages;

namespace PolActors.Emulator.Firmware;

/// <summary>
/// The stages' signals between their samples, by Lanczos interpolation. So noise has the spectrum that it has on any
/// other emulated board, whenever and however often the firmware converts it.
/// </summary>
internal sealed class InterpolatedSignals(IStage[] stages, int channelCount, double sampleRateHz)
{
    // To each side. The gain is then within 0.5% of 1 up to 0.45 of the sample rate.
    private const int Lobes = 20;
    private const int Taps = 2 * Lobes;
    private const int BlockSamples = 64;

    private readonly SignalBlock _block = new(channelCount);
    private readonly double[][] _latest =
        [.. Enumerable.Range(0, channelCount).Select(_ => new double[Taps + (2 * BlockSamples)])];

    private readonly double[] _weights = new double[Taps];
    private long _endSample;

    /// <summary>Each channel's value. The time may step back by no more than a block.</summary>
    public void Read(double timeS, Span<double> values)
    {
        // The taps cannot reach before the stages' first sample, so time 0 is this far into their signals.
        var position = (timeS * sampleRateHz) + Lobes - 1;
        var first = (long)position - Lobes + 1;
        while (_endSample < first + Taps)
        {
            Extend();
        }

        for (var k = 0; k < Taps; k++)
        {
            var offset = first + k - position;
            _weights[k] = Trig.Sinc(offset) * Trig.Sinc(offset / Lobes);
        }

        foreach (var (channel, samples) in _latest.Index())
        {
            values[channel] = TensorPrimitives.Dot<double>(
                _weights, samples.AsSpan(samples.Length - (int)(_endSample - first), Taps));
        }
    }

    private void Extend()
    {
        _block.Run(_endSample, BlockSamples, stages);
        _endSample += BlockSamples;
        foreach (var (channel, samples) in _latest.Index())
        {
            samples.AsSpan(BlockSamples).CopyTo(samples);
            _block.Values(channel).CopyTo(samples.AsSpan(^BlockSamples));
        }
    }
}
