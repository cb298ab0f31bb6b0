using Akka.Actor;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Runs;

namespace PolActors.Actors.Acquisition;

/// <summary>Watches one bolometer. It answers every <see cref="Inspect"/>, even one that crashes it.</summary>
internal sealed class ChannelActor : ReceiveActor
{
    private readonly RunChannel _channel;
    private ChannelHealth _health;

    public ChannelActor(RunChannel channel)
    {
        (_channel, _health) = (channel, new ChannelHealth(channel.Name));
        Receive<Inspect>(message =>
        {
            foreach (var block in message.Blocks)
            {
                Add(block);
            }

            Sender.Tell(_health);
        });
    }

    public static Props Props(RunChannel channel) => Akka.Actor.Props.Create(() => new ChannelActor(channel));

    protected override void PreRestart(Exception reason, object message) => Sender.Tell(_health);

    private void Add(SampleBlock block)
    {
        var (counts, flags) = (new double[block.Count], new byte[block.Count]);
        block.Read(_channel.Column, counts);
        _channel.Flag(block, flags);
        _health = _health.Adding(counts, flags, _channel.VoltsPerCount);
    }

    internal sealed record Inspect(IReadOnlyList<SampleBlock> Blocks);
}
