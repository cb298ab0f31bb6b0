namespace PolActors.Protocols.Boards;

/// <summary>What comes between the end of a run and the next block.</summary>
internal readonly record struct Placement(long LostFrames, bool IsReset);

/// <summary>Follows a board's counter, so that sample k of the run stays at time k / rate.</summary>
internal sealed class SampleSequencer(double sampleRateHz)
{
    /// <summary>
    /// A longer jump of the counter is a gap only if the host's clock confirms it, and otherwise a reset. Gaps are
    /// padded on disk, so a corrupt counter could fill it. The value is a convention: 19 hours at 60 Hz.
    /// </summary>
    public const long MaxUnconfirmedGap = 1 << 22;

    // The delay allowed to buffers and scheduling, by convention. A shorter silence is no evidence of lost time.
    private const double JitterS = 1;

    private long? _expected;
    private TimeSpan _lastArrival;

    /// <param name="restarted">The board reported that its counter restarted.</param>
    /// <param name="arrival">On any monotonic clock.</param>
    public Placement Place(long firstSample, int count, bool restarted, TimeSpan arrival)
    {
        var jump = firstSample - (_expected ?? firstSample);
        var isFirst = _expected is null;
        var silenceS = (arrival - _lastArrival).TotalSeconds - (count / sampleRateHz);
        var lostByClock = silenceS > JitterS ? (long)(silenceS * sampleRateHz) : 0;
        var maxGap = Math.Max(MaxUnconfirmedGap, 2 * lostByClock);
        (_expected, _lastArrival) = (firstSample + count, arrival);
        if (isFirst || (!restarted && jump >= 0 && jump <= maxGap))
        {
            return new Placement(jump, IsReset: false);
        }

        // The samples counted since the restart are certainly lost; only the clock measures the downtime.
        return new Placement(Math.Max(firstSample <= maxGap ? firstSample : 0, lostByClock), IsReset: true);
    }
}
