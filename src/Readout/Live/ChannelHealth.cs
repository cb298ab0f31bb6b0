using MathNet.Numerics.Statistics;
using PolActors.Readout.Instruments;

namespace PolActors.Readout.Live;

/// <summary>In order of concern.</summary>
internal enum ChannelState
{
    Dead,
    Unlocked,
    Noisy,
    Flagged,
    Waiting,
    Good,
}

/// <summary>
/// How a channel is doing now: the one definition, for the terminal, the page, the API and the alarms.
/// </summary>
internal sealed record ChannelHealth(string Name)
{
    private const double NoisyOverMedian = 5; // A convention.

    public ChannelState State { get; init; } = ChannelState.Waiting;

    /// <summary>Why the state is not good, as the end of "the channel is …". Null if it is good.</summary>
    public string? Reason { get; init; }

    /// <summary>How many of the channel's samples this describes.</summary>
    public long SampleCount { get; init; }

    /// <summary>Of the good ones among the last 256 samples.</summary>
    public double? MeanV { get; init; }

    /// <summary>About a straight line, over the last 1,024 samples, and without their glitches.</summary>
    public double? RmsV { get; init; }

    /// <summary>The same after the <see cref="InverseFilter"/>. Null if the channel has no gain.</summary>
    public double? RmsK { get; init; }

    /// <summary>Of the recent samples that came. Those that the link lost are no fault of the channel.</summary>
    public double FlaggedFraction { get; init; }

    /// <summary>Since the run began, not counting those that were flagged.</summary>
    public int Glitches { get; init; }

    public LiveNoise Noise { get; init; } = LiveNoise.None;

    public double? this[ChannelQuantity quantity] => quantity switch
    {
        ChannelQuantity.NetKPerRthz => Noise.NetKPerRootHz?.Value,
        ChannelQuantity.WhitePerRthz => Noise.WhitePerRootHz?.Value,
        ChannelQuantity.KneeHz => Noise.KneeHz?.Value,
        ChannelQuantity.MeanV => MeanV,
        ChannelQuantity.RmsV => RmsV,
        ChannelQuantity.RmsK => RmsK,
        ChannelQuantity.FlaggedFraction => FlaggedFraction,
        _ => Glitches,
    };

    /// <summary>Marks the channels that are far noisier than their neighbours, over the gain if all have one.</summary>
    public static ChannelHealth[] Compared(IReadOnlyList<ChannelHealth> health, IReadOnlyList<PsbChannel> channels)
    {
        var haveGains = channels.All(channel => channel.HasGain);
        double?[] levels =
        [
            .. health.Zip(channels, (each, channel) => each.State is ChannelState.Good or ChannelState.Flagged
                ? each.RmsV / (haveGains ? Math.Abs(channel.VoltsPerK) : 1)
                : null),
        ];

        // The lower of two middle ones, since their mean would be half of a very noisy one.
        var median = levels.OfType<double>().QuantileCustom(0.5, QuantileDefinition.EmpiricalInvCDF);
        return
        [
            .. health.Zip(levels, (each, level) => level / median is > NoisyOverMedian and var ratio
                ? each with
                {
                    State = ChannelState.Noisy,
                    Reason = FormattableString.Invariant($"{ratio:0} times as noisy as the median channel"),
                }
                : each),
        ];
    }
}
