using MathNet.Numerics.Statistics;

namespace PolActors.Actors.Acquisition;

/// <summary>A channel's running statistics. The mean and the rms are those of its good samples.</summary>
internal sealed record ChannelHealth(string Name)
{
    public long GoodSamples => Volts.Count;

    public long FlaggedSamples { get; private init; }

    public double MeanVolts => GoodSamples == 0 ? 0 : Volts.Mean;

    /// <summary>The root mean square about the mean.</summary>
    public double RmsVolts => IsConstant ? 0 : Volts.PopulationStandardDeviation;

    /// <summary>Every sample is flagged, or none differs from another: a real detector always has some noise.</summary>
    public bool IsDead => GoodSamples + FlaggedSamples > 1 && IsConstant;

    /// <summary>The latest window alone, which shows a channel that has only just failed.</summary>
    public ChannelHealth? Recent { get; init; }

    private RunningStatistics Volts { get; init; } = new();

    // Combining blocks rounds the mean, so the variance of a constant is not exactly zero.
    private bool IsConstant => GoodSamples == 0 || Volts.Minimum == Volts.Maximum;

    public ChannelHealth Adding(ReadOnlySpan<double> counts, ReadOnlySpan<byte> flags, double voltsPerCount)
    {
        var block = new RunningStatistics();
        for (var i = 0; i < counts.Length; i++)
        {
            if (flags[i] == 0)
            {
                block.Push(counts[i] * voltsPerCount);
            }
        }

        var flagged = FlaggedSamples + counts.Length - block.Count;
        return new(Name) { Volts = RunningStatistics.Combine(Volts, block), FlaggedSamples = flagged };
    }
}
