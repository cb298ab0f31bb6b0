using Akka.Event;
using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Acquisition;

/// <summary>
/// Everything that only watches a recording: the channels' actors, and the observer. A channel that is still busy
/// misses blocks, so no mailbox grows.
/// </summary>
internal sealed class MonitorActor : ReceiveActor
{
    private readonly AcquisitionObserver _observer;
    private readonly Func<RunChannel, Props> _channelProps;
    private readonly OrderedDictionary<IActorRef, ChannelHealth> _health = [];
    private readonly HashSet<IActorRef> _busy = [];

    public MonitorActor(AcquisitionObserver observer, Func<RunChannel, Props> channelProps)
    {
        (_observer, _channelProps) = (observer, channelProps);
        Receive<LinkActor.Listening>(_ => observer.Listening());
        Receive<LinkActor.Notice>(notice => observer.Notice(notice.Text));
        Receive<Recorded>(recorded =>
        {
            try
            {
                Distribute(recorded);
            }
            finally
            {
                Sender.Tell(new Ready());
            }
        });
        Receive<ChannelHealth>(health =>
        {
            _busy.Remove(Sender);
            _health[Sender] = health;
        });
    }

    public static Props Props(AcquisitionObserver observer, Func<RunChannel, Props> channelProps) =>
        Akka.Actor.Props.Create(() => new MonitorActor(observer, channelProps));

    /// <summary>A channel that fails is restarted, and loses only its statistics so far.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(error =>
    {
        Context.GetLogger().Warning("a channel's monitor failed, and the recording goes on: {0}", error.Message);
        return error is ActorInitializationException ? Directive.Stop : Directive.Restart;
    });

    private void Distribute(Recorded recorded)
    {
        foreach (var channel in recorded.Channels.Skip(_health.Count))
        {
            _health[Context.ActorOf(_channelProps(channel), $"channel-{_health.Count}")] = new(channel.Name);
        }

        var inspect = new ChannelActor.Inspect(recorded.Blocks);
        foreach (var idle in _health.Keys.Where(channel => recorded.Blocks.Count > 0 && _busy.Add(channel)))
        {
            idle.Tell(inspect);
        }

        _observer.Progress(new(recorded.Link, recorded.SampleLimit, [.. _health.Values])
        {
            SilenceS = recorded.SilenceS,
        });
    }

    /// <summary>What has been written since the last of these. The next waits for <see cref="Ready"/>.</summary>
    internal sealed record Recorded(
        LinkRecord Link, long? SampleLimit, IReadOnlyList<RunChannel> Channels, IReadOnlyList<SampleBlock> Blocks)
    {
        public double SilenceS { get; init; }
    }

    internal sealed record Ready;
}
