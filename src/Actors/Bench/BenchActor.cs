using System.Diagnostics;
using Akka.Event;
using PolActors.Actors.Acquisition;
using PolActors.Bench.Procedures;

namespace PolActors.Actors.Bench;

/// <summary>
/// Owns the link while a <see cref="BenchSession"/> runs. Whatever ends it, the record is saved and the rig is reset
/// before the link closes. The host's clock serves only for timeouts.
/// </summary>
internal sealed class BenchActor : ReceiveActor, IWithTimers, IDisposable
{
    private readonly SessionSettings _settings;
    private readonly TaskCompletionSource<SessionRecord> _outcome;
    private readonly IActorRef _link;
    private readonly BenchSession _session;
    private readonly SettingsApplier _applier;
    private readonly Stopwatch _sinceFrame = new();
    private readonly LinkWarnings _warnings;
    private TimeSpan _packetPeriod;
    private Exception? _failure;
    private bool _isEnding;

    public BenchActor(
        IBoardSource source,
        IStimulusTarget target,
        SessionSettings settings,
        TaskCompletionSource<SessionRecord> outcome)
    {
        (_settings, _outcome, _session) = (settings, outcome, new BenchSession(source.Name, target, settings));
        (_warnings, _packetPeriod) = (new(settings), settings.Recording.PacketPeriod);
        _applier = new SettingsApplier(_session, Self, settings.ConfirmWithin);
        _link = Context.Watch(Context.ActorOf(LinkActor.Props(source, settings.Recording, Self, Self), "link"));
        Become(Running);
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public void Dispose()
    {
        _applier.Dispose();
        CaptureFailure(_session.Dispose);
    }

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), _settings.Recording.FlushInterval);

    protected override void PostStop()
    {
        Dispose();
        _outcome.TrySetCanceled();
    }

    /// <summary>A link that fails is stopped, which ends the session with its exception.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(error =>
    {
        _failure ??= RootSupervision.Unwrap(error);
        return Directive.Stop;
    });

    /// <summary>A restart would forget the place in the plan, so any failure ends the session.</summary>
    protected override bool AroundReceive(Receive receive, object message)
    {
        CaptureFailure(() => base.AroundReceive(receive, message));
        if (!_isEnding && (_failure is not null || _session.IsOver))
        {
            _isEnding = true;
            var reset = _session.Reset();
            Become(() => Resetting(reset));
            reset.RunAsync(after: _applier.Cancel()).PipeTo(Self, success: () => new Status.Success(reset));
            CaptureFailure(() => _session.Finish());
        }

        return true;
    }

    private void Running()
    {
        Receive<RecorderActor.Store>(Record);
        Receive<LinkActor.Listening>(_ => _sinceFrame.Restart());
        Receive<LinkActor.Notice>(notice => _settings.Notice(notice.Text));
        Receive<SettingsApplier.Reply>(_applier.OnReply);
        Receive<Tick>(_ => CheckTimeouts());
        Receive<Cancel>(_ => _session.Abort());
        Receive<Terminated>(_ => _session.Abort());
    }

    private void Resetting(RigReset reset)
    {
        Receive<RecorderActor.Store>(store =>
        {
            Sender.Tell(new LinkActor.Stored());
            reset.Observe(store.Decoded);
        });
        Receive<Status>(status =>
        {
            _failure ??= (status as Status.Failure)?.Cause;

            // Watching again delivers Terminated for a link that has stopped already.
            Context.Watch(_link).Tell(new LinkActor.Stop());
            Become(Closing);
        });
        ReceiveAny(_ => { });
    }

    private void Closing()
    {
        Receive<RecorderActor.Store>(_ => Sender.Tell(new LinkActor.Stored()));
        Receive<Terminated>(_ => Conclude());
    }

    private void Record(RecorderActor.Store store)
    {
        Sender.Tell(new LinkActor.Stored());
        _packetPeriod = store.PacketPeriod;
        _warnings.Show(store);
        foreach (var received in store.Decoded.Blocks.TakeWhile(_ => !_session.IsOver))
        {
            _sinceFrame.Restart();
            _applier.Add(received, store.Arrival);
        }
    }

    private void CheckTimeouts()
    {
        _session.Flush();
        var timeout = _settings.Recording.GiveUpAfter
            ?? AcquisitionSettings.AllowingFor(_packetPeriod, SessionSettings.DefaultGiveUpAfter);
        if (_sinceFrame.Elapsed > timeout)
        {
            _session.MarkLost($"no frame has come for {(long)timeout.TotalSeconds} s. Check the board and its cable.");
        }
        else
        {
            _applier.ResendOrTimeOut(silence: _sinceFrame.Elapsed);
        }
    }

    private void Conclude()
    {
        CaptureFailure(_session.Dispose);
        Context.Stop(Self);
        _ = _failure is null ? _outcome.TrySetResult(_session.Record) : _outcome.TrySetException(_failure);
    }

    private void CaptureFailure(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            // Only the first can reach the caller.
            if ((_failure ??= error) != error)
            {
                Context.GetLogger().Warning(error, "after the first failure came another: {0}", error.Message);
            }
        }
    }

    internal sealed record Cancel;

    private sealed record Tick;
}
