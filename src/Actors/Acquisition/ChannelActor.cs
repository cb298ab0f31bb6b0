using Akka.Actor;
using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Acquisition;

/// <summary>Watches one bolometer. It answers every <see cref="Inspect"/>, even one that crashes it.</summary>
internal sealed class ChannelActor : ReceiveActor
{
    private const int MinStretchSamples = 100;

    private readonly RunChannel _channel;
    private ChannelHealth _health;
    private ChannelHealth _stretch;
    private ChannelHealth? _lastStretch;

    public ChannelActor(RunChannel channel)
    {
        (_channel, _health) = (channel, new ChannelHealth(channel.Name));
        _stretch = _health;
        Receive<Inspect>(message =>
        {
            foreach (var block in message.Blocks)
            {
                Add(block);
            }

            if (_stretch.GoodSamples + _stretch.FlaggedSamples >= MinStretchSamples)
            {
                (_lastStretch, _stretch) = (_stretch, new ChannelHealth(channel.Name));
            }

            Sender.Tell(_health with { Lately = _lastStretch });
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
        _stretch = _stretch.Adding(counts, flags, _channel.VoltsPerCount);
    }

    internal sealed record Inspect(IReadOnlyList<SampleBlock> Blocks);
}
