using System.Numerics.Tensors;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>A rectangular pulse from the sample Start up to, but not including, End.</summary>
internal readonly record struct InjectedPulse(long Start, long End, double Height);

/// <summary>Adds an endless train of pulses to one channel, or flags their samples.</summary>
/// <param name="train">In the order of their starts. They may overlap.</param>
internal sealed class PulseStage(int channel, IEnumerable<InjectedPulse> train, bool flagsOnly) : IStage
{
    private readonly IEnumerator<InjectedPulse> _train = train.GetEnumerator();
    private readonly List<InjectedPulse> _active = [];
    private long _lastStart = long.MinValue;

    public void Apply(SignalBlock block)
    {
        var end = block.FirstSample + block.Count;
        while (_lastStart < end && _train.MoveNext())
        {
            _active.Add(_train.Current);
            _lastStart = _train.Current.Start;
        }

        int IndexOf(long sample) => (int)(Math.Clamp(sample, block.FirstSample, end) - block.FirstSample);
        foreach (var pulse in _active)
        {
            var covered = IndexOf(pulse.Start)..IndexOf(pulse.End);
            if (flagsOnly)
            {
                block.Flags(channel)[covered].Fill(true);
            }
            else
            {
                TensorPrimitives.Add(block.Values(channel)[covered], pulse.Height, block.Values(channel)[covered]);
            }
        }

        _active.RemoveAll(pulse => pulse.End <= end);
    }
}
