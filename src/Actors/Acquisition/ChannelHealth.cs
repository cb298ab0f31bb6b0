namespace PolActors.Actors.Acquisition;

/// <summary>A channel so far. The mean and the spread are those of its good samples.</summary>
internal sealed record ChannelHealth(string Name)
{
    public long GoodSamples { get; private init; }

    public long FlaggedSamples { get; private init; }

    public double MeanVolts { get; private init; }

    /// <summary>The root mean square about the mean.</summary>
    public double RmsVolts => GoodSamples == 0 ? 0 : Math.Sqrt(SquaredDeviations / GoodSamples);

    /// <summary>Every sample is flagged, or none differs from another: a real detector always has some noise.</summary>
    public bool IsDead => GoodSamples + FlaggedSamples > 1 && SquaredDeviations == 0;

    /// <summary>The latest stretch alone, in which a channel that has only now failed shows.</summary>
    public ChannelHealth? Recent { get; init; }

    private double SquaredDeviations { get; init; }

    /// <summary>Welford's update, which keeps nanovolts of noise beside volts of offset.</summary>
    public ChannelHealth Adding(ReadOnlySpan<double> counts, ReadOnlySpan<byte> flags, double voltsPerCount)
    {
        var (good, mean, squares) = (GoodSamples, MeanVolts, SquaredDeviations);
        for (var i = 0; i < counts.Length; i++)
        {
            if (flags[i] == 0)
            {
                var volts = counts[i] * voltsPerCount;
                var deviation = volts - mean;
                mean += deviation / ++good;
                squares += deviation * (volts - mean);
            }
        }

        var flagged = FlaggedSamples + counts.Length - (good - GoodSamples);
        return new(Name)
        {
            GoodSamples = good,
            FlaggedSamples = flagged,
            MeanVolts = mean,
            SquaredDeviations = squares,
        };
    }
}
