using System.Numerics.Tensors;
using PolActors.Readout.Filters;
using PolActors.Readout.Filters.Streaming;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>
/// Adds gain · H ⊗ sources to each channel. The sources run early by the filters' delay, so the result is on time,
/// and they start well before sample 0, so it has no start-up transient.
/// </summary>
internal sealed class FilteredPath : IStage
{
    // Bounds the start-up time of a fast board with slow poles, whose filters then start from the mean input.
    private const int MaxLeadInBlocks = 32;

    private readonly IStage[] _sources;
    private readonly StreamingFilter[] _filters;
    private readonly double[] _gains;
    private readonly SignalBlock _early;

    public FilteredPath(IStage[] sources, (TransferFunction Transfer, double Gain)[] channels, double sampleRateHz)
    {
        _sources = sources;
        _filters = [.. channels.Select(channel => new StreamingFilter(channel.Transfer, sampleRateHz))];
        _gains = [.. channels.Select(channel => channel.Gain)];
        _early = new SignalBlock(channels.Length);
        RunLeadIn();
    }

    public void Apply(SignalBlock block)
    {
        RunSources(block.FirstSample, block.Count);
        for (var channel = 0; channel < _filters.Length; channel++)
        {
            var filtered = Filter(channel);
            var values = block.Values(channel);
            TensorPrimitives.Multiply(filtered, _gains[channel], filtered);
            TensorPrimitives.Add(values, filtered, values);
        }
    }

    private static double Mean(ReadOnlySpan<double> values)
    {
        var sum = 0.0;
        foreach (var value in values)
        {
            sum += value;
        }

        return sum / values.Length;
    }

    private void RunLeadIn()
    {
        var neededBlocks = _filters.Max(filter => filter.SettlingSamples) / SignalBlock.Capacity;
        var start = -SignalBlock.Capacity * (long)Math.Min(Math.Ceiling(neededBlocks), MaxLeadInBlocks);
        for (var first = start; first < 0; first += SignalBlock.Capacity)
        {
            RunSources(first, SignalBlock.Capacity);
            for (var channel = 0; channel < _filters.Length; channel++)
            {
                if (first == start)
                {
                    _filters[channel].Settle(Mean(_early.Values(channel)));
                }

                Filter(channel);
            }
        }
    }

    private void RunSources(long firstSample, int count) =>
        _early.Run(firstSample + StreamingFilter.Delay, count, _sources);

    private Span<double> Filter(int channel)
    {
        var values = _early.Values(channel);
        _filters[channel].Apply(values);
        return values;
    }
}
