using System.Numerics.Tensors;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>Adds Fraction · v[k] + StepFraction · (v[k] − v[k − 1]) of one channel to others.</summary>
internal sealed record Leak(int From, int[] To, double Fraction, double StepFraction);

/// <summary>v ← (1 + C) v. Every leak takes its source as it was before any leak.</summary>
internal sealed class CrosstalkStage(Leak[] leaks) : IStage
{
    // The last sample of the block before, and then this block.
    private readonly Dictionary<int, double[]> _sources = leaks.Select(leak => leak.From).Distinct()
        .ToDictionary(from => from, _ => new double[1 + SignalBlock.Capacity]);

    private int _lastCount;

    public void Apply(SignalBlock block)
    {
        foreach (var (channel, copy) in _sources)
        {
            copy[0] = _lastCount > 0 ? copy[_lastCount] : block.Values(channel)[0];
            block.Values(channel).CopyTo(copy.AsSpan(1));
        }

        _lastCount = block.Count;
        foreach (var (from, victims, fraction, step) in leaks)
        {
            foreach (var victim in victims)
            {
                var volts = block.Values(victim);
                TensorPrimitives.MultiplyAdd(_sources[from].AsSpan(1, block.Count), fraction + step, volts, volts);
                TensorPrimitives.MultiplyAdd(_sources[from].AsSpan(0, block.Count), -step, volts, volts);
            }
        }
    }
}
