using System.Numerics.Tensors;
using PolActors.Readout.Noise;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>Adds independent noise to each channel that has a model of it.</summary>
internal sealed class NoiseStage(NoiseModel?[] models, double sampleRateHz, long seed, RandomSource source) : IStage
{
    private readonly double[] _driftGains = new double[SignalBlock.Capacity];

    private readonly NoiseStream?[] _streams =
    [
        .. models.Select((model, channel) => model is { WhitePerRootHz: > 0 }
            ? new NoiseStream(model, sampleRateHz, seed, (long)source, channel)
            : null),
    ];

    /// <summary>For each channel whose knee drifts: the knee at a sample, over its model's.</summary>
    public IReadOnlyList<Func<long, double>?> KneeRatios { get; init; } = [];

    public void Apply(SignalBlock block)
    {
        for (var channel = 0; channel < _streams.Length; channel++)
        {
            _streams[channel]?.AddTo(block.Values(channel), DriftGains(block, channel));
        }
    }

    // The power of the 1/f part goes as knee ^ slope.
    private ReadOnlySpan<double> DriftGains(SignalBlock block, int channel)
    {
        if (KneeRatios.ElementAtOrDefault(channel) is not { } ratio)
        {
            return [];
        }

        for (var i = 0; i < block.Count; i++)
        {
            _driftGains[i] = Math.Pow(ratio(block.FirstSample + i), models[channel]!.Slope / 2);
        }

        return _driftGains;
    }
}

/// <summary>Adds the same noise to several channels.</summary>
internal sealed class CommonNoiseStage(int[] channels, NoiseStream noise) : IStage
{
    private readonly double[] _common = new double[SignalBlock.Capacity];

    public void Apply(SignalBlock block)
    {
        var common = _common.AsSpan(0, block.Count);
        common.Clear();
        noise.AddTo(common);
        foreach (var channel in channels)
        {
            TensorPrimitives.Add(block.Values(channel), common, block.Values(channel));
        }
    }
}
