using System.Numerics.Tensors;
using PolActors.Readout.Noise;

namespace PolActors.Emulator.Boards.Stages;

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
