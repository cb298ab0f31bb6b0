using System.Numerics.Tensors;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>v ← (1 + C) v. Every leak takes its source as it was before any leak.</summary>
internal sealed class CrosstalkStage((int From, int[] To, double Fraction)[] leaks) : IStage
{
    private readonly Dictionary<int, double[]> _sources =
        leaks.Select(leak => leak.From).Distinct().ToDictionary(from => from, _ => new double[SignalBlock.Capacity]);

    public void Apply(SignalBlock block)
    {
        foreach (var (channel, copy) in _sources)
        {
            block.Values(channel).CopyTo(copy);
        }

        foreach (var (from, victims, fraction) in leaks)
        {
            foreach (var victim in victims)
            {
                var volts = block.Values(victim);
                TensorPrimitives.MultiplyAdd(_sources[from].AsSpan(0, block.Count), fraction, volts, volts);
            }
        }
    }
}
