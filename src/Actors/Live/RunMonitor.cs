using Akka.Event;
using Akka.Streams;
using Akka.Streams.Dsl;
using PolActors.Readout.Live;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Live;

/// <summary>
/// Supervises a run's <see cref="ChannelActor"/>s, and paces them with a stream: the run's growth, cut into steps, of
/// which the next is asked for only when the channels have done the last. The run on disk is the only buffer, so
/// nothing queues in memory, and the recorder never feels the backpressure.
/// </summary>
internal sealed class RunMonitor : ReceiveActor, IWithTimers, IDisposable
{
    /// <summary>As measured: what one of the live threads analyses in a second.</summary>
    public const int ValuesPerThreadS = 1 << 20;

    /// <summary>Conventions, which keep a step to about a second of work.</summary>
    private const int MaxStepSamples = 1 << 14, MaxStepValues = ValuesPerThreadS;

    /// <summary>A convention: no board is this much faster than it says, unless it is emulated or replayed.</summary>
    private const double RacingSpeed = 3;

    /// <summary>A convention: all that the channels then take at each poll, some 3% of a core.</summary>
    private const int RacingStepValues = ValuesPerThreadS / 64;

    /// <summary>A channel that was restarted takes this many steps' samples in each.</summary>
    private const int CatchUpFactor = 16;

    /// <summary>
    /// A fit of the noise takes some milliseconds, so each channel added makes it this much less frequent.
    /// </summary>
    private const double RefitSPerChannel = 0.5, MinRefitS = 2, MaxRefitS = 40;

    /// <summary>A step costs each channel about 0.1 ms in files and messages, so a large array takes fewer.</summary>
    private const int ChannelsPerPoll = 256, MaxPollFactor = 4;

    /// <summary>For alarms on the way through a long run. It is a quarter of what the averages remember.</summary>
    private const double CatchUpRefitSamples = 4096;

    private readonly LiveRun _live;
    private readonly CancellationTokenSource _stopped = new();
    private GrowingRun _run = null!;
    private LiveChannel[] _channels = [];
    private LiveField[] _fields = [];
    private AlarmWatch _alarms = null!;
    private long _position;

    public RunMonitor(LiveRun live)
    {
        _live = live;
        Receive<TryToOpen>(_ => Open());
        Receive<Akka.Done>(_ => live.MarkFinished());
        Receive<Status.Failure>(failure => throw failure.Cause.GetBaseException());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private long StepSamples => Math.Clamp(MaxStepValues / Math.Max(1, _channels.Length), 1, MaxStepSamples);

    public static double LongestRefitS(double channelRateHz) =>
        Math.Max(MaxRefitS, CatchUpRefitSamples / channelRateHz);

    public void Dispose() => _stopped.Dispose();

    protected override void PreStart() => Self.Tell(new TryToOpen());

    protected override void PostStop()
    {
        _stopped.Cancel();
        Dispose();
    }

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(
        maxNrOfRetries: -1,
        withinTimeMilliseconds: -1,
        Decider.From(error =>
        {
            Context.GetLogger().Info(error, "{0} failed, and starts again: {1}", Sender.Path.Name, error.Message);
            return Directive.Restart;
        }),
        loggingEnabled: false);

    private void Open()
    {
        if (_live.TryOpen() is not { } run)
        {
            Timers.StartSingleTimer(nameof(TryToOpen), new TryToOpen(), _live.Settings.PollInterval / 2);
            return;
        }

        (_run, _alarms) = (run, new AlarmWatch(run, writesNotes: _live.Settings.IsRecorder));
        _fields = [.. run.Fields.Select(signal => new LiveField(signal))];
        _channels = [.. run.Channels.Select(StartChannel)];
        var settings = ActorMaterializerSettings.Create(Context.System).WithDispatcher(LiveRun.Dispatcher);
        var cancellation = _stopped.Token;
        var interval = _live.Settings.PollInterval * Math.Clamp(_channels.Length / ChannelsPerPoll, 1, MaxPollFactor);
        Source.Tick(TimeSpan.Zero, interval, false)
            .MergeMaterialized(Source.FromTask(_live.Ending), Keep.None)
            .Conflate((earlier, later) => earlier || later)
            .TakeWhile(isLast => !isLast, inclusive: true)
            .SelectMany(Steps)
            .SelectAsync(parallelism: 1, step => AdvanceAsync(step, cancellation))
            .RunForeach(_live.Publish, Context.Materializer(settings))
            .PipeTo(Self, success: () => Akka.Done.Instance);
    }

    private LiveChannel StartChannel(RunSignal signal, int index)
    {
        var (isScanning, phase) = (_run.Instrument.Pointing is not null, (double)index / _run.Channels.Count);
        var newModel = () => new ChannelModel(signal.Channel!, signal.RateHz, isScanning) { FitPhase = phase };
        var props = Props.Create(() => new ChannelActor(signal, _run.LossesOf(signal), newModel));
        return new(signal, Context.ActorOf(props.WithDispatcher(LiveRun.Dispatcher), $"channel-{index}"));
    }

    /// <summary>
    /// Lazily, so that each step sees the run as it is by then. There is one even if it has not grown.
    /// </summary>
    private IEnumerable<ChannelActor.Advance> Steps(bool isLast)
    {
        // An alarm on a channel must see each block's figures, however fast the run is read. A second will do.
        var channelRateHz = _run.Channels.Max(signal => (double?)signal.RateHz) ?? 1;
        var blockSamples = Math.Max(1, ChannelModel.BlockLength / channelRateHz) * _run.Instrument.SampleRateHz;
        var stride = _alarms.WatchesChannels ? Math.Clamp((long)blockSamples, 1, StepSamples) : StepSamples;
        long length;
        do
        {
            length = _run.SampleCount;
            var isEnding = _live.Ending.IsCompleted;
            if (isEnding && (length - _position) * _channels.Length > _live.Settings.MaxFinalValues)
            {
                yield return new(_position, 0, double.PositiveInfinity);
                yield break;
            }

            if (!isEnding && IsRacing(length))
            {
                length = Math.Min(length, _position + Math.Max(1, RacingStepValues / _channels.Length));
            }

            // At rest the fits take in the last samples, and on the way through a long run only alarms need them.
            var refitS = Math.Clamp(RefitSPerChannel * _channels.Length, MinRefitS, MaxRefitS);
            refitS = length == _position && !isEnding ? 0
                : length <= _position + stride ? refitS
                : _alarms.WatchesNoise ? Math.Max(refitS, CatchUpRefitSamples / channelRateHz)
                : double.PositiveInfinity;
            _position = Math.Min(length, _position + stride);
            yield return new(_position, isLast && _position == length ? length : CatchUpFactor * StepSamples, refitS);
        }
        while (_position < length);
    }

    /// <summary>
    /// Whether we record faster than real time, and than the channels could follow. Such a source goes as fast as the
    /// processor lets it, so to chase it would only slow it down. An alarm on a channel is reason to try.
    /// </summary>
    private bool IsRacing(long length)
    {
        var samplesPerS = length / (_live.SinceOpened + _live.Settings.PollInterval).TotalSeconds;
        return _live.Settings.IsRecorder && !_alarms.WatchesChannels
            && samplesPerS > RacingSpeed * _run.Instrument.SampleRateHz
            && samplesPerS * _channels.Length > _live.Settings.RacingValuesPerS;
    }

    private async Task<LiveStatus> AdvanceAsync(ChannelActor.Advance step, CancellationToken cancellation)
    {
        await Task.WhenAll(_channels.Select(channel => channel.AdvanceAsync(step, cancellation))).ConfigureAwait(false);
        var health = ChannelHealth.Compared(
            [.. _channels.Select(channel => channel.Health)], [.. _run.Channels.Select(signal => signal.Channel!)]);
        var length = Math.Max(step.End, _run.SampleCount);
        _alarms.CheckFields(length);
        _alarms.CheckChannels(step.End, health);
        if (_live.Ending.IsCompleted)
        {
            await _alarms.Noted.ConfigureAwait(false);
        }

        return new LiveStatus
        {
            SampleCount = length,
            AnalysedSamples = step.End,
            Channels = health,
            Fields = [.. _fields.Select(field => field.ReadingAt(length))],
            Alarms = [.. _alarms.Raised],
            AlarmEvents = _alarms.Events,
            Problems =
            [
                .. _alarms.Problems,
                .. _channels.Select(channel => channel.Problem).Append(_run.TailWarning).OfType<string>(),
            ],
        };
    }

    private sealed record TryToOpen;
}
