namespace PolActors.Actors.Acquisition;

/// <summary>Calls a recording's observer, which may block. The recorder sends no progress while it is busy.</summary>
internal sealed class ObserverActor : ReceiveActor
{
    public ObserverActor(AcquisitionObserver observer)
    {
        Receive<LinkActor.Listening>(_ => observer.Listening());
        Receive<LinkActor.Notice>(notice => observer.Notice(notice.Text));
        Receive<AcquisitionProgress>(progress =>
        {
            try
            {
                observer.Progress(progress);
            }
            finally
            {
                Sender.Tell(new Ready());
            }
        });
    }

    /// <summary>A terminal that nobody reads would hold a shared thread.</summary>
    public static Props Props(AcquisitionObserver observer) =>
        Akka.Actor.Props.Create(() => new ObserverActor(observer)).WithDispatcher(ActorSystems.OwnThread);

    internal sealed record Ready;
}
