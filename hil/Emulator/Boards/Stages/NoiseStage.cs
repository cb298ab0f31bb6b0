using PolActors.Readout.Noise;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>Adds independent noise to each channel that has a model of it.</summary>
internal sealed class NoiseStage(IEnumerable<NoiseModel?> models, double sampleRateHz, long seed, RandomSource source)
    : IStage
{
    private readonly NoiseStream?[] _streams =
    [
        .. models.Select((model, channel) => model is { WhitePerRootHz: > 0 }
            ? new NoiseStream(model, sampleRateHz, seed, (long)source, channel)
            : null),
    ];

    public void Apply(SignalBlock block)
    {
        for (var channel = 0; channel < _streams.Length; channel++)
        {
            _streams[channel]?.AddTo(block.Values(channel));
        }
    }
}
