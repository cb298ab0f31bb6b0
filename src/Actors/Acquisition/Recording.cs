using PolActors.Actors.Sensors;
using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Acquisition;

/// <summary>A run being written: places each block by its sample counter, up to the run's length.</summary>
internal sealed class Recording : IDisposable
{
    private readonly SampleSequencer _sequencer;
    private readonly SensorSet? _sensors;
    private readonly SensorTimeline? _timeline;
    private readonly long _limit;

    public Recording(BoardDescription board, string sourceName, AcquisitionSettings settings)
    {
        var described = board with { InstrumentToml = settings.Instrument?.Text ?? board.InstrumentToml };
        Board = board;
        _sensors = settings.Sensors;
        _timeline = _sensors?.Logs is [_, ..] logs ? new SensorTimeline(logs, board.SampleRateHz) : null;
        SensorReader? sensors = _timeline is null ? null : _timeline.Read;
        Run = new RunWriter(settings.RunPath, described, sourceName, settings.Instrument?.Path, sensors: sensors);
        if (Run.HasUnpolledSensors)
        {
            _sensors?.WarnOfUnpolled();
        }

        _sequencer = new SampleSequencer(board.SampleRateHz);
        _limit = settings.SampleLimit(board);
    }

    public BoardDescription Board { get; }

    public RunWriter Run { get; }

    public long? SampleLimit => _limit == long.MaxValue ? null : _limit;

    public long RemainingSamples => _limit - Run.Link.SampleCount;

    public void Add(ReceivedBlock received, TimeSpan arrival)
    {
        var block = received.Block;
        var placement = _sequencer.Place(block.FirstSample, block.Count, received.Restarted, arrival);
        _timeline?.Reach(Run.Link.SampleCount + placement.LostFrames + block.Count, _sensors!.TimeOf(arrival));
        Run.AppendLost(Math.Min(placement.LostFrames, RemainingSamples));
        if (placement.IsReset && RemainingSamples > 0)
        {
            Run.MarkReset();
        }

        Run.Append(block.Count <= RemainingSamples ? block : block.Slice(0, (int)RemainingSamples));
    }

    public void Dispose() => Run.Dispose();
}
