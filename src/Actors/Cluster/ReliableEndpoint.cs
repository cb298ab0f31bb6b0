using Akka.Actor;
using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;

namespace PolActors.Actors.Cluster;

/// <summary>One end of the exchange of letters between the coordinator and a node.</summary>
internal abstract class ReliableEndpoint : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(500);

    protected ReliableEndpoint(long session, ICanTell peer)
    {
        var self = Self;
        Channel = new ReliableChannel(session, envelope => peer.Tell(envelope, self));
        Receive<ClusterEnvelope>(envelope => envelope.Session == session, envelope =>
        {
            if (Channel.Receive(envelope) is { } message)
            {
                Read(message);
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

    protected ReliableChannel Channel { get; }

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TickInterval);

    protected abstract void Read(ClusterMessage message);

    /// <summary>Called after each parcel, and now and then.</summary>
    protected abstract void Check();

    private sealed record Tick;
}
