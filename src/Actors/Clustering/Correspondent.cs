using Akka.Actor;
using PolActors.Protocols.Cluster;
using PolActors.Protocols.Cluster.Wire;

namespace PolActors.Actors.Clustering;

/// <summary>One end of the exchange of letters between the coordinator and a node.</summary>
internal abstract class Correspondent : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(500);

    protected Correspondent(long session, ICanTell peer)
    {
        var self = Self;
        Channel = new PieceChannel(session, parcel => peer.Tell(parcel, self));
        Receive<Parcel>(parcel => parcel.Session == session, parcel =>
        {
            if (Channel.Receive(parcel) is { } letter)
            {
                Read(letter);
            }

            Check();
        });
        Receive<Tick>(_ =>
        {
            Channel.Nudge();
            Check();
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected PieceChannel Channel { get; }

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TickInterval);

    protected abstract void Read(Letter letter);

    /// <summary>Called after each parcel, and now and then.</summary>
    protected abstract void Check();

    private sealed record Tick;
}
