namespace PolActors.Emulator.Faults;

/// <summary>Consecutive frames, and the fault that applies to them.</summary>
/// <param name="Block">Numbered by the board's counter, which a reset takes back to 0.</param>
/// <param name="DueS">When they are sent, at real speed.</param>
/// <param name="Fault">The fault that begins with them, if any.</param>
/// <param name="IsLost">They must not reach the host whole.</param>
internal sealed record FrameBatch(SampleBlock Block, double DueS, Fault? Fault, bool IsLost);

/// <summary>
/// Applies a fault script to a board, for any transport. Faults affect whole packets, one at a time, with an intact
/// packet on each side of a loss, so a host can account for every frame. The batch size changes nothing.
/// </summary>
/// <param name="frameLimit">Where to stop, unless the board ends first.</param>
internal sealed class FaultPlayer(
    IBoard board, FaultScript script, int framesPerPacket, long frameLimit, InjectionLog log)
{
    private readonly BoardDescription _board = board.Description;
    private readonly FaultSchedule _schedule = new(script.Faults, board.Description.SampleRateHz, script.Seed);
    private readonly Dictionary<int, (double Value, long End)> _dead = [];
    private (double Ppm, long End) _drift;
    private long _counterOrigin;
    private long _lostUntil;
    private bool _lastWasIntact;
    private double _clockS;
    private double _stalledUntilS;

    public BoardControls? Controls { get; init; }

    /// <summary>The frames that the board has made, lost ones included.</summary>
    public long Position { get; private set; }

    public void Apply(Stimulus stimulus) => (board as IDrivenBoard)?.Apply(
        stimulus with { Sample = long.CreateSaturating((Int128)stimulus.Sample + _counterOrigin) });

    /// <summary>Null after the last frame.</summary>
    /// <param name="maxFrames">A whole number of packets.</param>
    public FrameBatch? Next(int maxFrames)
    {
        Controls?.Deliver(asked => _schedule.Add(asked with { AtS = Position / _board.SampleRateHz }), Apply);
        var fault = Position < _lostUntil ? null : StartDueFault();
        var isLost = Position < _lostUntil;
        var until = isLost ? _lostUntil : fault is not null ? Position : _schedule.Next?.Sample ?? long.MaxValue;
        until = Math.Min(until, _drift.End > Position ? _drift.End : until);
        var count = Math.Min(WholePackets(Math.Min(until - Position, maxFrames)), frameLimit - Position);
        if (ReadFrames((int)count) is not { Count: > 0 } block)
        {
            return null;
        }

        ApplyDeadChannels(block);
        Controls?.Samples.Add(block);
        log.Count(fault, block.Count, isLost);
        _clockS += block.Count / (_board.SampleRateHz * (1 + (Position < _drift.End ? _drift.Ppm * 1e-6 : 0)));
        (Position, _lastWasIntact) = (Position + block.Count, !isLost);
        return new FrameBatch(block, Math.Max(_clockS, _stalledUntilS), fault, isLost);
    }

    private long WholePackets(long frames) =>
        Math.Max(1, (frames + framesPerPacket - 1) / framesPerPacket) * framesPerPacket;

    private Fault? StartDueFault()
    {
        var beforeLastPacket = (frameLimit - 1 - Position) / framesPerPacket * framesPerPacket;
        if (_schedule.Next is not var (fault, dueSample) || dueSample > Position
            || (fault.LosesFrames && beforeLastPacket <= 0)
            || ((fault.LosesFrames || fault.Kind == FaultKind.Reset) && !_lastWasIntact))
        {
            return null;
        }

        _schedule.Advance(Position);
        var frames = Math.Min(_board.SamplesIn(fault.LengthS), long.MaxValue / 4);
        switch (fault.Kind)
        {
            case FaultKind.Stall: _stalledUntilS = Math.Max(_stalledUntilS, _clockS + fault.LengthS); break;
            case FaultKind.Reset: _counterOrigin = Position; break;
            case FaultKind.Drift: _drift = (fault.DriftPpm, Position + frames); break;
            case FaultKind.Dead: _dead[fault.Column] = (fault.Value, Position + frames); break;
            case var _ when fault.LosesFrames:
                _lostUntil = Position + Math.Min(WholePackets(frames), beforeLastPacket);
                break;
        }

        return fault;
    }

    // A board may give fewer frames than asked for, which would move the packets' edges.
    private SampleBlock ReadFrames(int count)
    {
        var block = new SampleBlock(_board.Columns, Position - _counterOrigin, count);
        var done = 0;
        for (; done < count && board.NextBlock(count - done) is { } part; done += part.Count)
        {
            for (var column = 0; column < _board.Columns.Count; column++)
            {
                part.Stored(column).CopyTo(block.Stored(column)[(done * _board.Columns[column].Type.StoredBytes())..]);
            }
        }

        return done == count ? block : block.Slice(0, done);
    }

    private void ApplyDeadChannels(SampleBlock block)
    {
        foreach (var (column, (value, end)) in _dead.Where(dead => dead.Value.End > Position))
        {
            var count = (int)Math.Min(block.Count, end - Position);
            block.Slice(0, count).Write(column, [.. Enumerable.Repeat(value, count)]);
        }
    }
}
