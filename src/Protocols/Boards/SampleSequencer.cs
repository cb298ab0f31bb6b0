namespace PolActors.Protocols.Boards;

/// <summary>What comes between the end of a run and the next block.</summary>
internal readonly record struct Placement(long LostFrames, bool IsReset);

/// <summary>Follows a board's counter, so that sample k of the run stays at time k / rate.</summary>
internal sealed class SampleSequencer(double sampleRateHz)
{
    /// <summary>
    /// A longer jump of the counter is a gap only if the clock bears it out; otherwise it is a reset.
    /// </summary>
    public const long MaxUnconfirmedGap = 1 << 22;

    // Buffers and scheduling can delay a block by this much, so a shorter silence says nothing about lost time.
    private const double JitterS = 1;

    private long? _expected;
    private TimeSpan _lastArrival;

    /// <param name="restarted">The board said that its counter began again.</param>
    /// <param name="arrival">On any steady clock.</param>
    public Placement Place(long firstSample, int count, bool restarted, TimeSpan arrival)
    {
        var jump = firstSample - (_expected ?? firstSample);
        var isFirst = _expected is null;
        var silenceS = (arrival - _lastArrival).TotalSeconds - (count / sampleRateHz);
        var lostByClock = silenceS > JitterS ? (long)(silenceS * sampleRateHz) : 0;
        var longestGap = Math.Max(MaxUnconfirmedGap, 2 * lostByClock);
        (_expected, _lastArrival) = (firstSample + count, arrival);
        if (isFirst || (!restarted && jump >= 0 && jump <= longestGap))
        {
            return new Placement(jump, IsReset: false);
        }

        // What the board counted since its restart is lost for certain; only the clock knows how long it was down.
        return new Placement(Math.Max(firstSample <= longestGap ? firstSample : 0, lostByClock), IsReset: true);
    }
}
