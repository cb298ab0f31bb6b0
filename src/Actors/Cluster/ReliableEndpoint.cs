using PolActors.Actors.Cluster.Messages;
using PolActors.Actors.Cluster.Messages.V1;

namespace PolActors.Actors.Cluster;

/// <summary>One end of the <see cref="ReliableChannel"/> between the coordinator and a node.</summary>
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
                OnMessage(message);
            }

            StopIfDone();
        });
        Receive<Tick>(_ =>
        {
            Channel.ResendIfStalled();
            StopIfDone();
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected ReliableChannel Channel { get; }

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TickInterval);

    /// <summary>A restart would lose the channel's sequence numbers, so an exception ends the connection.</summary>
    protected override bool AroundReceive(Receive receive, object message)
    {
        try
        {
            return base.AroundReceive(receive, message);
        }
        catch (Exception failure)
        {
            Fail(failure);
            return true;
        }
    }

    protected abstract void OnMessage(ClusterMessage message);

    /// <summary>Logs the cause, and makes it known to the user at either end.</summary>
    protected abstract void Fail(Exception cause);

    /// <summary>Called after each envelope, and on each tick.</summary>
    protected abstract void StopIfDone();

    private sealed record Tick;
}
