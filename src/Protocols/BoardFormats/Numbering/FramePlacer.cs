using PolActors.Protocols.Links;

namespace PolActors.Protocols.BoardFormats.Numbering;

/// <summary>Numbers frames: back in order if they came by datagram, then by the counter, then by the clock.</summary>
internal sealed class FramePlacer(LinkFormat format, double frameRateHz)
{
    private readonly Resequencer<Frame> _resequencer = new((one, other) => one.Rows.AsSpan().SequenceEqual(other.Rows));
    private readonly CounterCheck _check = new(format, frameRateHz);
    private readonly FrameNumberer _numberer = new(format, frameRateHz);
    private (BoardClock Clock, ClockUnwrapper Unwrapper, ClockPlacer Placer)? _timing;
    private Frame? _previous;
    private long _bytesLate;

    public long BytesDiscarded => _bytesLate + _numberer.BytesDiscarded
        + (_timing is var (_, unwrapper, placer) ? unwrapper.BytesDiscarded + placer.BytesDiscarded : 0);

    /// <inheritdoc cref="ClockPlacer.OtherRateHz"/>
    public double? OtherRateHz => _timing?.Placer.OtherRateHz;

    /// <inheritdoc cref="FrameNumberer.Interrupt"/>
    public void Interrupt() => _numberer.Interrupt();

    /// <inheritdoc cref="RateMonitor.Lost"/>
    public long Lost(long damagedFrames, double seconds) => _numberer.Lost(damagedFrames, seconds);

    /// <param name="isUnordered">The frames came by datagram.</param>
    public List<NumberedFrame> Place(
        List<Frame> frames, bool isUnordered, LineState state, double nowS, List<string> warnings)
    {
        _timing ??= frames is [var first, ..] ? StartTiming(first) : null;
        if (isUnordered && (format.CounterField is not null || _timing is not null))
        {
            frames.ForEach(Resequence);
            frames = _resequencer.Release(state == LineState.Closed ? double.PositiveInfinity : nowS);
        }

        var isIdle = state is LineState.Idle or LineState.Closed && _resequencer.IsEmpty;
        var numbered = _numberer.Assign(_check.Check(frames, isIdle, warnings), isIdle);
        return _timing is var (_, unwrapper, placer)
            ? placer.Place(unwrapper.Unwrap(numbered, isIdle), isIdle)
            : numbered;
    }

    private (BoardClock, ClockUnwrapper, ClockPlacer)? StartTiming(Frame first)
    {
        // A time in the header says nothing of samples that are counted one by one.
        if (format.Clock is not { } clock || (clock.Field < format.HeaderFields && format.FramesPerPacket > 1))
        {
            return null;
        }

        // A clock that is already beyond its wrap, such as Unix time in milliseconds, does not wrap there.
        clock = first.Clock >= clock.Modulus ? clock with { Bits = 64 } : clock;
        var (resolution, isOnlyCount) = (new ClockResolution(clock), format.CounterField is null);
        return (clock, new(clock, frameRateHz, resolution, isOnlyCount), new(clock, frameRateHz, resolution));
    }

    private void Resequence(Frame frame)
    {
        var previous = _previous ?? frame;
        var (difference, modulus, period) = format.CounterField is null && _timing is var (clock, _, _)
            ? (frame.Clock - previous.Clock, clock.Modulus, clock.Hz / frameRateHz)
            : ((long)(frame.Counter - previous.Counter), format.CounterMask + 1.0, format.CounterStep);
        var packetsBack = Resequencer<Frame>.MaxPacketsBack(frameRateHz / format.FramesPerPacket);
        var isTaken = _resequencer.TryAdd(
            frame,
            step: difference - (modulus * Math.Round(difference / modulus)),
            length: format.CounterField is null ? double.NaN : period,
            maxBack: Math.Min(modulus / 4, period * format.FramesPerPacket * packetsBack),
            frame.ArrivalS);
        _bytesLate += isTaken ? 0 : frame.WireBytes;
        _previous = frame;
    }
}
