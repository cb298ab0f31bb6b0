namespace PolActors.Actors.Acquisition;

/// <summary>
/// Keeps a board connected and passes what it sends to the recorder. At most one call to the port is under way, and
/// never on this actor's thread. Reading pauses while the recorder is too far behind (backpressure).
/// </summary>
internal sealed class LinkActor : ReceiveActor, IWithTimers
{
    public const int MaxUnstoredReads = 1024;

    private readonly IBoardSource _source;
    private readonly AcquisitionSettings _settings;
    private readonly IActorRef _recorder;
    private readonly LinkStatus _status;
    private IBoardConnection? _connection;
    private int _unstored;
    private bool _isStopping;

    public LinkActor(IBoardSource source, AcquisitionSettings settings, IActorRef recorder, IActorRef observer)
    {
        (_source, _settings, _recorder) = (source, settings, recorder);
        _status = new LinkStatus(source.Name, settings, text => observer.Tell(new Notice(text)));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(
        IBoardSource source, AcquisitionSettings settings, IActorRef recorder, IActorRef observer) =>
        Akka.Actor.Props.Create(() => new LinkActor(source, settings, recorder, observer));

    /// <summary>The link outlives any trouble with the port. Other failures are for its supervisor.</summary>
    public static string IoMessageOrThrow(Exception failure)
    {
        var error = failure is AggregateException { InnerException: { } inner } ? inner : failure;
        return error is IOException ? error.Message : throw error;
    }

    protected override void PreStart() => Open();

    protected override void PostStop() => _ = _connection?.CloseAsync();

    private void Opening()
    {
        Receive<IBoardConnection>(connection =>
        {
            _connection = connection;
            if (_status.Opened())
            {
                Context.Parent.Tell(new Listening());
            }

            Read();
        });
        Receive<Status.Failure>(failure =>
        {
            _status.FailedToOpen(IoMessageOrThrow(failure.Cause));
            WaitToRetry();
        });
        InAnyState();
    }

    private void Reading()
    {
        Receive<DecodeResult>(decoded =>
        {
            Deliver(decoded);
            if (_status.TimeoutReason is { } reason)
            {
                Reopen(reason);
            }
            else if (_isStopping || _unstored >= MaxUnstoredReads)
            {
                Read();
            }
            else
            {
                // Become rebuilds its handlers, which is too much work for every read.
                _connection!.ReceiveAsync().PipeTo(Self);
            }
        });
        Receive<Status.Failure>(failure => Reopen(IoMessageOrThrow(failure.Cause)));
        InAnyState();
    }

    private void Paused()
    {
        Receive<Stored>(_ =>
        {
            _unstored--;
            _status.Resumed();
            Read();
        });

        // A recorder that has ended never answers what it had yet to store.
        Receive<Stop>(_ => StopAnd(Close));
    }

    private void Closing()
    {
        Receive<DecodeResult>(last =>
        {
            Deliver(last);
            WaitToRetry();
        });
        Receive<Status.Failure>(failure => throw failure.Cause.GetBaseException());
        InAnyState();
    }

    private void WaitingToRetry()
    {
        Receive<Retry>(_ => Open());
        Receive<Stop>(_ => StopAnd(WaitToRetry));
        InAnyState();
    }

    private void InAnyState()
    {
        Receive<Stored>(_ => _unstored--);
        Receive<Stop>(_ => _isStopping = true);
    }

    private void StopAnd(Action next)
    {
        _isStopping = true;
        next();
    }

    private void Open()
    {
        Become(Opening);
        Task.Run(_source.Connect).PipeTo(Self);
    }

    private void Read()
    {
        if (_isStopping)
        {
            Close();
        }
        else if (_unstored >= MaxUnstoredReads)
        {
            Become(Paused);
        }
        else
        {
            Become(Reading);
            _connection!.ReceiveAsync().PipeTo(Self);
        }
    }

    private void Reopen(string reason)
    {
        if (!_isStopping)
        {
            _status.Dropped(reason);
        }

        Close();
    }

    private void Close()
    {
        Become(Closing);
        _connection!.CloseAsync().PipeTo(Self);
        _connection = null;
    }

    private void WaitToRetry()
    {
        if (_isStopping)
        {
            Context.Stop(Self);
            return;
        }

        Become(WaitingToRetry);
        Timers.StartSingleTimer(nameof(Retry), new Retry(), _settings.RetryInterval);
    }

    private void Deliver(DecodeResult decoded)
    {
        var knownPeriod = _status.PacketPeriod;
        var isReconnect = _status.Received(decoded);
        if (decoded.HasNews || _status.PacketPeriod > knownPeriod)
        {
            _unstored++;
            _recorder.Tell(
                new RecorderActor.Store(decoded, _status.Now, isReconnect) { PacketPeriod = _status.PacketPeriod });
        }
    }

    /// <summary>Hand over what has been read, close the port and stop.</summary>
    internal sealed record Stop;

    /// <summary>The recorder's answer to each delivery.</summary>
    internal sealed record Stored;

    /// <summary>Sent to the parent when the port first opens.</summary>
    internal sealed record Listening;

    internal sealed record Notice(string Text);

    private sealed record Retry;
}
