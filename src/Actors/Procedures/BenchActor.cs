using System.Diagnostics;
using Akka.Actor;
using PolActors.Actors.Acquisition;
using PolActors.Protocols.Links;
using PolActors.Protocols.Procedures;

namespace PolActors.Actors.Procedures;

/// <summary>
/// Carries out a plan's steps over one link, and records a run for each. It judges nothing. The host's clock serves
/// only to give up: on a silent board, or on a setting that never shows.
/// </summary>
internal sealed class BenchActor : ReceiveActor, IWithTimers, IDisposable
{
    private static readonly TimeSpan RestWithin = TimeSpan.FromSeconds(3);

    private readonly SessionSettings _settings;
    private readonly TaskCompletionSource<SessionRecord> _outcome;
    private readonly IActorRef _link;
    private readonly Session _session;
    private readonly Stopwatch _sinceFrame = Stopwatch.StartNew();
    private PendingTake _take = new();
    private Exception? _failure;
    private bool _isListening;

    public BenchActor(
        IBoardSource source,
        IStimulusTarget target,
        SessionSettings settings,
        TaskCompletionSource<SessionRecord> outcome)
    {
        (_settings, _outcome, _session) = (settings, outcome, new Session(source.Name, target, settings));
        _link = Context.Watch(Context.ActorOf(LinkActor.Props(source, settings.Recording, Self, Self), "link"));
        Become(Running);
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public void Dispose()
    {
        _take.Dispose();
        _session.Dispose();
    }

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), _settings.Recording.FlushInterval);

    protected override void PostStop()
    {
        _outcome.TrySetCanceled();
        Dispose();
    }

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(
        maxNrOfRetries: -1,
        withinTimeMilliseconds: -1,
        error =>
        {
            _failure ??= error;
            return Directive.Stop;
        },
        loggingEnabled: false);

    /// <summary>A restart would forget the place in the plan, so any failure ends the session.</summary>
    protected override bool AroundReceive(Receive receive, object message)
    {
        try
        {
            return base.AroundReceive(receive, message);
        }
        catch (Exception error)
        {
            _outcome.TrySetException(error);
            Context.Stop(Self);
            return true;
        }
    }

    private void Running()
    {
        Receive<RecorderActor.Store>(Record);
        Receive<LinkActor.Listening>(_ =>
        {
            _isListening = true;
            _sinceFrame.Restart();
        });
        Receive<LinkActor.Notice>(notice => _settings.Notice(notice.Text));
        Receive<SetElsewhere>(done => done.Take == _take.Token, _ =>
        {
            _take.AwaitBoard();
            Send();
        });
        Receive<NotSet>(failed => failed.Take == _take.Token, failed => GiveUpStep(LinkActor.Explain(failed.Cause)));
        Receive<NotSent>(failed => failed.Take == _take.Token, failed =>
            _take.WhyUnsent = LinkActor.Explain(failed.Cause));
        Receive<Tick>(_ => Watch());
        Receive<Cancel>(_ => Abort());
        Receive<Close>(_ => End());
        Receive<Terminated>(_ => Conclude());
    }

    private void Closing()
    {
        Receive<RecorderActor.Store>(_ => Sender.Tell(new LinkActor.Stored()));
        Receive<Terminated>(_ => Conclude());
    }

    private void Record(RecorderActor.Store store)
    {
        Sender.Tell(new LinkActor.Stored());
        foreach (var received in store.Reception.Blocks.TakeWhile(_ => !_session.IsOver))
        {
            _sinceFrame.Restart();
            if (_session.Add(received, store.Arrival, _take.IsSetElsewhere))
            {
                BeginTake();
            }
            else if (received.Restarted && _take.IsSetElsewhere)
            {
                _take.AwaitBoard();
            }
        }
    }

    private void BeginTake()
    {
        if (_session.IsOver)
        {
            End();
            return;
        }

        _take.Cancel();
        _take.Dispose();
        _take = new PendingTake();
        var (token, setElsewhere) = (_take.Token, _session.BeginTake());
        Task.Run(() => setElsewhere(token)).PipeTo(
            Self, success: () => new SetElsewhere(token), failure: error => new NotSet(error, token));
    }

    private void Send()
    {
        var token = _take.Token;
        _take.NoteSent();
        _session.SendLackingAsync(token).PipeTo(Self, failure: error => new NotSent(error, token));
    }

    private void Watch()
    {
        _session.Flush();
        var patience = _settings.Recording.GiveUpAfter ?? SessionSettings.DefaultGiveUpAfter;
        if (_isListening && _sinceFrame.Elapsed > patience)
        {
            _session.Lose($"no frame has come for {(long)patience.TotalSeconds} s. Check the board and its cable.");
            End();
        }
        else if (_take.IsSetElsewhere && _session.Lacking is [var lacking, ..])
        {
            if (_take.UnshownFor(silence: _sinceFrame.Elapsed) > _settings.ConfirmWithin)
            {
                GiveUpStep(FormattableString.Invariant($"the board did not set {lacking.Output} to {lacking.Value}: ")
                    + (_take.WhyUnsent ?? "check that it is an output, and can take that value."));
            }
            else if (_take.IsTimeToResend)
            {
                Send();
            }
        }
    }

    private void GiveUpStep(string problem)
    {
        _session.GiveUpStep(problem);
        BeginTake();
    }

    private void Abort()
    {
        _session.Abort();
        Timers.StartSingleTimer(nameof(Close), new Close(), RestWithin);
        BeginTake();
    }

    private void End()
    {
        _take.Cancel();
        _link.Tell(new LinkActor.Stop());
        Become(Closing);
    }

    private void Conclude()
    {
        if (_failure is not null)
        {
            throw _failure;
        }

        _outcome.SetResult(_session.Finish());
        Context.Stop(Self);
    }

    internal sealed record Cancel;

    private sealed record Close;

    private sealed record Tick;

    private sealed record SetElsewhere(CancellationToken Take);

    private sealed record NotSet(Exception Cause, CancellationToken Take);

    /// <summary>The link may be down for a moment, so the stimulus is sent again.</summary>
    private sealed record NotSent(Exception Cause, CancellationToken Take);
}
