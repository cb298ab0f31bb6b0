using System.Diagnostics;

namespace PolActors.Actors.Acquisition;

/// <summary>
/// Owns the run, which begins with the first frame. It never waits for the observer, which may miss reports. When
/// the run is over it tells its parent the <see cref="AcquisitionResult"/>.
/// </summary>
internal sealed class RecorderActor : ReceiveActor, IWithTimers
{
    private readonly string _sourceName;
    private readonly AcquisitionSettings _settings;
    private readonly IActorRef _observer;
    private readonly Stopwatch _sinceLastFrame = Stopwatch.StartNew();
    private readonly List<string> _warnings = [];
    private Recording? _recording;
    private long _bytesDiscarded;
    private TimeSpan _packetPeriod;
    private bool _isObserverBusy;
    private bool _isListening;

    public RecorderActor(string sourceName, AcquisitionSettings settings, IActorRef observer)
    {
        (_sourceName, _settings, _observer) = (sourceName, settings, observer);
        _packetPeriod = settings.PacketPeriod;
        Receive<Store>(Record);
        Receive<Tick>(_ => Flush());
        Receive<ObserverActor.Ready>(_ => _isObserverBusy = false);
        Receive<LinkActor.Listening>(_ =>
        {
            _isListening = true;
            _sinceLastFrame.Restart();
        });
        Receive<Finish>(_ => End(loss: null));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    /// <summary>Writing blocks, so the recorder has a thread of its own.</summary>
    public static Props Props(string sourceName, AcquisitionSettings settings, IActorRef observer) => Akka.Actor.Props
        .Create(() => new RecorderActor(sourceName, settings, observer))
        .WithDispatcher(ActorSystems.OwnThread);

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), _settings.FlushInterval);

    protected override void PostStop() => _recording?.Dispose();

    private void Record(Store store)
    {
        Sender.Tell(new LinkActor.Stored());
        _bytesDiscarded += store.Decoded.BytesDiscarded;
        _packetPeriod = store.PacketPeriod;
        _warnings.AddRange(store.Decoded.Warnings);
        foreach (var (index, received) in store.Decoded.Blocks.Index())
        {
            _recording ??= new Recording(received.Board, _sourceName, _settings, received.HeldS);
            if (!ReferenceEquals(received.Board, _recording.Board) && !received.Board.IsSetUpLike(_recording.Board))
            {
                End("the board now has other columns, another rate or another instrument. Record it as a new run.");
                return;
            }

            if (store.IsReconnect && index == 0)
            {
                _recording.Run.CountReconnect();
            }

            _recording.Add(received, store.Arrival);
            _sinceLastFrame.Restart();
        }

        _recording?.Note(store.Decoded);
        if (_recording?.RemainingSamples <= _recording?.UnreadSamples)
        {
            End(loss: null);
        }
    }

    private void Flush()
    {
        // Frames wait in the mailbox while the disk stalls, so that time does not count towards the timeout.
        _sinceLastFrame.Stop();
        Save(isOver: false);
        _sinceLastFrame.Start();
        var silenceS = _sinceLastFrame.Elapsed.TotalSeconds;
        if (_recording is { Run: var run } && !_isObserverBusy)
        {
            _observer.Tell(new AcquisitionProgress(run.Link, _recording.SampleLimit) { SilenceS = silenceS });
            _isObserverBusy = true;
        }

        var waitS = _isListening ? 0 : _settings.WaitForPort.TotalSeconds;
        var remainingS = _recording?.RemainingSamples / _recording?.Board.SampleRateHz;
        if (silenceS > waitS + _settings.TimeoutS(remainingS, _packetPeriod))
        {
            End($"no frame has come for {(long)silenceS} s. " + (_recording is null && _bytesDiscarded > 0
                ? $"{_bytesDiscarded} bytes came that make no frame: check --baud and the board's format."
                : "Check the board's power and its cable."));
        }
    }

    private void Save(bool isOver)
    {
        if (_recording is { Run: var run })
        {
            _warnings.ForEach(run.Warn);
            _warnings.Clear();
            _recording.Check(isOver);
            run.CountDiscarded(_bytesDiscarded - run.Link.BytesDiscarded);
            run.Flush();
        }
    }

    private void End(string? loss)
    {
        if (_recording is { UnreadSamples: > 0, Run.Link.SampleCount: var samples })
        {
            loss = $"nothing that the board sent after its first {samples} samples could be read. The rest of the run "
                + "is flagged as lost.";
        }

        Save(isOver: true);

        // Here, and not on stopping, so that a last sync that fails is the recording's failure.
        (var ended, _recording) = (_recording, null);
        ended?.Dispose();
        Context.Parent.Tell(new AcquisitionResult(ended?.Run.Link, loss is null ? null : $"{_sourceName}: {loss}"));
        Context.Stop(Self);
    }

    /// <param name="Arrival">On the link's monotonic clock.</param>
    /// <param name="IsReconnect">These are the first frames since the port was reopened.</param>
    internal sealed record Store(DecodeResult Decoded, TimeSpan Arrival, bool IsReconnect)
    {
        /// <summary>The time between the board's packets, as far as it is known.</summary>
        public TimeSpan PacketPeriod { get; init; }
    }

    internal sealed record Finish;

    private sealed record Tick;
}
