using System.Diagnostics;
using Akka.Actor;
using PolActors.Protocols.Links;
using PolActors.Readout;

namespace PolActors.Actors.Acquisition;

/// <summary>
/// Keeps a board connected and passes what it sends to the recorder. At most one call to the port is under way, and
/// never on this actor's thread. Reading pauses while the recorder is a whole window behind.
/// </summary>
internal sealed class LinkActor : ReceiveActor, IWithTimers
{
    public const int Window = 1024;

    private readonly IBoardSource _source;
    private readonly AcquisitionSettings _settings;
    private readonly IActorRef _recorder;
    private readonly IActorRef _monitor;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private IBoardConnection? _connection;
    private TimeSpan _lastByteAt;
    private int _openings;
    private int _unstored;
    private bool _hadFrames;
    private bool _isDown;
    private bool _isStopping;

    public LinkActor(IBoardSource source, AcquisitionSettings settings, IActorRef recorder, IActorRef monitor) =>
        (_source, _settings, _recorder, _monitor) = (source, settings, recorder, monitor);

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(
        IBoardSource source, AcquisitionSettings settings, IActorRef recorder, IActorRef monitor) =>
        Akka.Actor.Props.Create(() => new LinkActor(source, settings, recorder, monitor));

    protected override void PreStart() => Open();

    protected override void PostStop() => _ = _connection?.CloseAsync();

    private void Opening()
    {
        Receive<IBoardConnection>(connection =>
        {
            (_connection, _lastByteAt, _hadFrames) = (connection, _clock.Elapsed, false);
            if (++_openings == 1)
            {
                _monitor.Tell(new Listening());
            }

            Read();
        });
        Receive<Status.Failure>(failure =>
        {
            var problem = Explain(failure);
            Rest(_openings > 0 ? _settings.RetryInterval : throw InputException.In(_source.Name, problem));
        });
        InAnyState();
    }

    private void Reading()
    {
        Receive<Reception>(reception =>
        {
            Deliver(reception);
            _lastByteAt = reception.BytesReceived > 0 ? _clock.Elapsed : _lastByteAt;
            if (_clock.Elapsed - _lastByteAt >= _settings.ReopenAfter)
            {
                Reopen(FormattableString.Invariant($"nothing has come for {_settings.ReopenAfter.TotalSeconds} s."));
            }
            else if (_isStopping || _unstored >= Window)
            {
                Read();
            }
            else
            {
                // Become rebuilds its handlers, which is too much work for every read.
                _connection!.ReceiveAsync().PipeTo(Self);
            }
        });
        Receive<Status.Failure>(failure => Reopen(Explain(failure)));
        InAnyState();
    }

    private void Paused()
    {
        Receive<Stored>(_ =>
        {
            (_unstored, _lastByteAt) = (_unstored - 1, _clock.Elapsed);
            Read();
        });
        InAnyState();
    }

    private void Closing()
    {
        Receive<Reception>(last =>
        {
            Deliver(last);
            Rest(_settings.RetryInterval);
        });
        Receive<Status.Failure>(failure => throw failure.Cause.GetBaseException());
        InAnyState();
    }

    private void Resting()
    {
        Receive<Retry>(_ => Open());
        InAnyState();
    }

    private void InAnyState()
    {
        Receive<Stored>(_ => _unstored--);
        Receive<Stop>(_ => _isStopping = true);
    }

    /// <summary>The link outlives any trouble with the port. Other failures are for its supervisor.</summary>
    private static string Explain(Status.Failure failure)
    {
        var error = failure.Cause is AggregateException { InnerException: { } inner } ? inner : failure.Cause;
        return error is IOException ? error.Message : throw error;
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
        else if (_unstored >= Window)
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
        if (!_isDown && !_isStopping)
        {
            _monitor.Tell(new Notice($"{_source.Name}: {reason} Trying to reopen it."));
        }

        _isDown = true;
        Close();
    }

    private void Close()
    {
        Become(Closing);
        _connection!.CloseAsync().PipeTo(Self);
        _connection = null;
    }

    private void Rest(TimeSpan interval)
    {
        if (_isStopping)
        {
            Context.Stop(Self);
            return;
        }

        Become(Resting);
        Timers.StartSingleTimer(nameof(Retry), new Retry(), interval);
    }

    private void Deliver(Reception reception)
    {
        var isReconnect = reception.Blocks.Count > 0 && !_hadFrames && _openings > 1;
        _hadFrames |= reception.Blocks.Count > 0;
        if (isReconnect)
        {
            _isDown = false;
            _monitor.Tell(new Notice($"{_source.Name}: frames are arriving again."));
        }

        if (reception.Blocks.Count > 0 || reception.BytesDiscarded > 0)
        {
            _unstored++;
            _recorder.Tell(new RecorderActor.Store(reception, _clock.Elapsed, isReconnect));
        }
    }

    /// <summary>Hand over what has been read, close the port and stop.</summary>
    internal sealed record Stop;

    /// <summary>The recorder's answer to each delivery.</summary>
    internal sealed record Stored;

    internal sealed record Listening;

    internal sealed record Notice(string Text);

    private sealed record Retry;
}
