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
    private Recording? _recording;
    private long _bytesDiscarded;
    private bool _isObserverBusy;
    private bool _isListening;

    public RecorderActor(string sourceName, AcquisitionSettings settings, IActorRef observer)
    {
        (_sourceName, _settings, _observer) = (sourceName, settings, observer);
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
        foreach (var (index, received) in store.Decoded.Blocks.Index())
        {
            _recording ??= new Recording(received.Board, _sourceName, _settings);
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

        if (_recording is { RemainingSamples: 0 })
        {
            End(loss: null);
        }
    }

    private void Flush()
    {
        // Frames wait in the mailbox while the disk stalls, so that time does not count towards the timeout.
        _sinceLastFrame.Stop();
        Save();
        _sinceLastFrame.Start();
        var silenceS = _sinceLastFrame.Elapsed.TotalSeconds;
        if (_recording is { Run: var run } && !_isObserverBusy)
        {
            _observer.Tell(new AcquisitionProgress(run.Link, _recording.SampleLimit) { SilenceS = silenceS });
            _isObserverBusy = true;
        }

        var waitS = _isListening ? 0 : _settings.WaitForPort.TotalSeconds;
        if (silenceS > waitS + _settings.TimeoutS(_recording?.RemainingSamples / _recording?.Board.SampleRateHz))
        {
            End($"no frame has come for {(long)silenceS} s. " + (_recording is null && _bytesDiscarded > 0
                ? $"{_bytesDiscarded} bytes came that make no frame: check --baud and the board's format."
                : "Check the board's power and its cable."));
        }
    }

    private void Save()
    {
        _recording?.Run.CountDiscarded(_bytesDiscarded - _recording.Run.Link.BytesDiscarded);
        _recording?.Run.Flush();
    }

    private void End(string? loss)
    {
        Save();

        // Here, and not on stopping, so that a last sync that fails is the recording's failure.
        (var ended, _recording) = (_recording, null);
        ended?.Dispose();
        Context.Parent.Tell(new AcquisitionResult(ended?.Run.Link, loss is null ? null : $"{_sourceName}: {loss}"));
        Context.Stop(Self);
    }

    /// <param name="Arrival">On the link's monotonic clock.</param>
    /// <param name="IsReconnect">These are the first frames since the port was reopened.</param>
    internal sealed record Store(DecodeResult Decoded, TimeSpan Arrival, bool IsReconnect);

    internal sealed record Finish;

    private sealed record Tick;
}
