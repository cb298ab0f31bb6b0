namespace PolActors.Emulator.Boards.Stages;

/// <summary>Changes each sample of some channels by a rule that needs no memory.</summary>
internal sealed class WaveStage(int[] channels, double sampleRateHz, WaveStage.Rule rule) : IStage
{
    public delegate double Rule(int channel, double timeS, double value);

    public void Apply(SignalBlock block)
    {
        foreach (var channel in channels)
        {
            var values = block.Values(channel);
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = rule(channel, (block.FirstSample + i) / sampleRateHz, values[i]);
            }
        }
    }
}
