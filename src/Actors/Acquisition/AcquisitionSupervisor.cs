using Akka.Event;

namespace PolActors.Actors.Acquisition;

/// <summary>
/// Runs one recording. The link stops before the recorder, so that all it has read is written. Neither is ever
/// restarted, as it would forget its place in the run: its failure ends the recording, with the run intact.
/// The observer only watches, so after a failure it goes on with its next message.
/// </summary>
internal sealed class AcquisitionSupervisor : ReceiveActor
{
    private readonly TaskCompletionSource<AcquisitionResult> _outcome;
    private readonly IActorRef _observer;
    private readonly HashSet<IActorRef> _running;
    private AcquisitionResult? _result;
    private Exception? _failure;

    public AcquisitionSupervisor(
        IBoardSource source,
        AcquisitionSettings settings,
        AcquisitionObserver observer,
        TaskCompletionSource<AcquisitionResult> outcome)
    {
        _outcome = outcome;
        _observer = Context.ActorOf(ObserverActor.Props(observer), "observer");
        var recorder =
            Context.Watch(Context.ActorOf(RecorderActor.Props(source.Name, settings, _observer), "recorder"));
        var link = Context.Watch(Context.ActorOf(LinkActor.Props(source, settings, recorder, _observer), "link"));
        _running = [recorder, link];

        Receive<Cancel>(_ => link.Tell(new LinkActor.Stop()));
        Receive<LinkActor.Listening>(listening =>
        {
            _observer.Tell(listening);
            recorder.Tell(listening);
        });
        Receive<AcquisitionResult>(result => _result = result);
        Receive<Terminated>(stopped =>
        {
            _running.Remove(stopped.ActorRef);
            if (_running.Contains(recorder))
            {
                recorder.Tell(new RecorderActor.Finish());
            }
            else if (_running.Contains(link))
            {
                link.Tell(new LinkActor.Stop());
            }
            else
            {
                Conclude();
            }
        });
    }

    public static Props Props(
        IBoardSource source,
        AcquisitionSettings settings,
        AcquisitionObserver observer,
        TaskCompletionSource<AcquisitionResult> outcome) =>
        Akka.Actor.Props.Create(() => new AcquisitionSupervisor(source, settings, observer, outcome));

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(Decide);

    protected override void PostStop() => _outcome.TrySetCanceled();

    private Directive Decide(Exception error)
    {
        if (Sender.Equals(_observer))
        {
            Context.GetLogger().Warning(error, "the display failed, and the recording goes on: {0}", error.Message);
            return error is ActorInitializationException ? Directive.Stop : Directive.Resume;
        }

        _failure ??= RootSupervision.Unwrap(error);
        return Directive.Stop;
    }

    private void Conclude()
    {
        if (_failure is null)
        {
            _outcome.SetResult(_result!);
        }
        else
        {
            _outcome.SetException(_failure);
        }

        Context.Stop(Self);
    }

    internal sealed record Cancel;
}
