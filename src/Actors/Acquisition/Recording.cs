using PolActors.Actors.Sensors;
using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Acquisition;

/// <summary>
/// A run being written: places each block by its sample counter, up to the run's length, and keeps the warnings that
/// the samples give cause for.
/// </summary>
internal sealed class Recording : IDisposable
{
    /// <summary>Conventions: the rails are judged after both, or at the end after a tenth of the samples.</summary>
    private const int MinRailSamples = 100, MinRailSeconds = 2;

    private readonly SampleSequencer _sequencer;
    private readonly RateMeter _rate;
    private readonly SensorSet? _sensors;
    private readonly SensorTimeline? _timeline;
    private readonly long _limit;
    private readonly bool _isRateStated;

    /// <param name="heldS">How long ago the first sample came.</param>
    public Recording(BoardDescription board, string sourceName, AcquisitionSettings settings, double heldS = 0)
    {
        var described = board with { InstrumentToml = settings.Instrument?.Text ?? board.InstrumentToml };
        Board = board;
        _sensors = settings.Sensors;
        _timeline = _sensors?.Logs is [_, ..] logs ? new SensorTimeline(logs, board.SampleRateHz) : null;
        Run = new RunWriter(
            settings.RunPath,
            described,
            sourceName,
            settings.Instrument?.Path,
            sensors: _timeline is null ? null : _timeline.Read,
            startedUtc: DateTime.UtcNow.AddSeconds(-heldS));
        if (Run.HasUnpolledSensors)
        {
            _sensors?.WarnOfUnpolled();
        }

        (_sequencer, _rate) = (new(board.SampleRateHz), new(board.SampleRateHz));
        (_limit, _isRateStated) = (settings.SampleLimit(board), settings.IsRateStated);
    }

    public BoardDescription Board { get; }

    public RunWriter Run { get; }

    public long? SampleLimit => _limit == long.MaxValue ? null : _limit;

    public long RemainingSamples => _limit - Run.Link.SampleCount;

    /// <inheritdoc cref="DecodeResult.UnreadSamples"/>
    public long UnreadSamples { get; private set; }

    public void Add(ReceivedBlock received, TimeSpan arrival)
    {
        var block = received.Block;
        var placement = _sequencer.Place(block.FirstSample, block.Count, received.Restarted, arrival);
        var reached = Run.Link.SampleCount + placement.LostFrames + block.Count;
        var lastHeldS = Math.Max(0, received.HeldS - ((block.Count - 1) / Board.SampleRateHz));
        _timeline?.Reach(reached, _sensors!.TimeOf(arrival) - lastHeldS);
        _rate.Add(arrival.TotalSeconds, reached);
        Run.AddMessages(RemainingSamples > 0 ? received.LinesBefore : []);
        Run.AppendLost(Math.Min(placement.LostFrames, RemainingSamples));
        if (placement.IsReset && RemainingSamples > 0)
        {
            Run.MarkReset();
        }

        Run.Append(block.Count <= RemainingSamples ? block : block.Slice(0, (int)RemainingSamples));
    }

    /// <summary>Takes what a read gave besides its blocks, once those have been added.</summary>
    public void Note(DecodeResult decoded)
    {
        _rate.ClockRateHz = decoded.ClockRateHz;
        Run.AddMessages(RemainingSamples > 0 ? decoded.Lines : []);
        UnreadSamples = RemainingSamples > 0 ? decoded.UnreadSamples : 0;
    }

    /// <summary>Brings the measured rate and the warnings up to date.</summary>
    /// <param name="isOver">The run ends here, so what could not be read until now is lost.</param>
    public void Check(bool isOver)
    {
        Run.AppendLost(isOver ? Math.Min(UnreadSamples, RemainingSamples) : 0);
        Run.SetMeasuredRate(_rate.RateHz);

        // A board that describes itself knows its rate. If many frames are lost, the counter is the likelier fault.
        var isRateDoubtful = _isRateStated && 3 * Run.Link.FramesLost < 2 * Run.Link.FramesReceived;
        foreach (var warning in isRateDoubtful ? _rate.TakeWarnings(isOver) : [])
        {
            Run.Warn(warning);
        }

        var minSamples = isOver ? MinRailSamples / 10 : Math.Max(MinRailSamples, Board.SamplesIn(MinRailSeconds));
        if (Run.Link.FramesReceived >= minSamples && Run.Rails.TakeWarning(Run.Link.FramesReceived) is { } railed)
        {
            Run.Warn(railed);
        }
    }

    public void Dispose() => Run.Dispose();
}
