using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Acquisition;

/// <summary>Watches one bolometer. It answers every <see cref="Inspect"/>, even one that crashes it.</summary>
internal sealed class ChannelActor : ReceiveActor
{
    // A convention. The rms of n Gaussian samples is good to 1 / √(2n), here 7%.
    private const int MinWindowSamples = 100;

    private readonly RunChannel _channel;
    private ChannelHealth _health;
    private ChannelHealth _window;
    private ChannelHealth? _lastWindow;

    public ChannelActor(RunChannel channel)
    {
        (_channel, _health) = (channel, new ChannelHealth(channel.Name));
        _window = _health;
        Receive<Inspect>(message =>
        {
            foreach (var block in message.Blocks)
            {
                Add(block);
            }

            if (_window.GoodSamples + _window.FlaggedSamples >= MinWindowSamples)
            {
                (_lastWindow, _window) = (_window, new ChannelHealth(channel.Name));
            }

            Sender.Tell(_health with { Recent = _lastWindow });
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
        _window = _window.Adding(counts, flags, _channel.VoltsPerCount);
    }

    internal sealed record Inspect(IReadOnlyList<SampleBlock> Blocks);
}
