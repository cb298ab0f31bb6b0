using PolActors.Actors.Sensors;
using PolActors.Protocols.Boards;

namespace PolActors.Actors.Acquisition;

/// <summary>What to record, and for how long. With no limit, a recording goes on until it is cancelled.</summary>
internal sealed record AcquisitionSettings(string RunPath)
{
    public static readonly TimeSpan DefaultReopenAfter = TimeSpan.FromSeconds(10);

    /// <summary>A board is silent once it has missed two packets, with one period to spare. A convention.</summary>
    private const int SilentPeriods = 3;

    // A convention: the allowance for frames that are late.
    private static readonly TimeSpan GracePeriod = TimeSpan.FromSeconds(3);

    /// <summary>The length of the run in samples of each channel, lost ones included.</summary>
    public long? Samples { get; init; }

    /// <summary>The length of the run on the board's clock.</summary>
    public double? Seconds { get; init; }

    /// <summary>An instrument file to use in place of the board's own.</summary>
    public (string Path, string Text)? Instrument { get; init; }

    /// <summary>Polls the sensors of <see cref="Instrument"/>. If null, the run has none.</summary>
    public SensorSet? Sensors { get; init; }

    /// <summary>The user stated the sample rate, and the board did not.</summary>
    public bool IsRateStated { get; init; }

    /// <summary>The stated time between the board's packets. Zero if only the board can tell.</summary>
    public TimeSpan PacketPeriod { get; init; }

    /// <summary>The port is reopened after so long without a byte. If null, see <see cref="MaxSilence"/>.</summary>
    public TimeSpan? ReopenAfter { get; init; }

    /// <summary>The board is given up after so long without a frame. If null, see <see cref="TimeoutS"/>.</summary>
    public TimeSpan? GiveUpAfter { get; init; }

    /// <summary>How long to keep trying a port that has never opened, before it is taken for a mistake.</summary>
    public TimeSpan WaitForPort { get; init; }

    public TimeSpan RetryInterval { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>How often the run is written out, and progress is reported.</summary>
    public TimeSpan FlushInterval { get; init; } = TimeSpan.FromMilliseconds(250);

    public long SampleLimit(BoardDescription board) =>
        Samples ?? (Seconds is { } seconds ? board.SamplesIn(seconds) : long.MaxValue);

    /// <summary>This time, or longer if the board's packets are further apart than it allows for.</summary>
    public static TimeSpan AllowingFor(TimeSpan packetPeriod, TimeSpan time) =>
        SilentPeriods * packetPeriod > time ? SilentPeriods * packetPeriod : time;

    /// <summary>How long the port may be silent before it is reopened.</summary>
    public TimeSpan MaxSilence(TimeSpan packetPeriod) => ReopenAfter ?? AllowingFor(packetPeriod, DefaultReopenAfter);

    /// <summary>How long to wait for a frame: until none that came could still belong to the run.</summary>
    /// <param name="remainingS">What the run lacks of its length. Null before the first frame.</param>
    public double TimeoutS(double? remainingS, TimeSpan packetPeriod) => GiveUpAfter?.TotalSeconds
        ?? (GracePeriod + (SilentPeriods * packetPeriod)).TotalSeconds + this switch
        {
            { Samples: not null } => Math.Max(remainingS ?? 0, 2 * MaxSilence(packetPeriod).TotalSeconds),
            { Seconds: { } seconds } => remainingS ?? seconds,
            _ => double.PositiveInfinity,
        };
}
