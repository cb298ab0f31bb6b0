using System.Text.Json.Nodes;
using Akka.Actor;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.Faults;
using PolActors.Emulator.Links;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Serial;
using PolActors.Storage.Runs;

namespace PolActors.Benchmarks.Emulating;

/// <summary>Records a faulty board over a pseudo-terminal at full speed, and checks its link.json.</summary>
internal static class FaultInjectionRun
{
    /// <summary>Returns what was injected, and the keys in which <c>link.json</c> differs from it.</summary>
    public static async Task<(JsonNode Injected, string[] Differences)> RunAsync(
        ActorSystem system,
        IBoard board,
        FaultScript faults,
        AcquisitionSettings settings,
        AcquisitionObserver observer)
    {
        var link = $"{settings.RunPath}.port";
        using var pty = new PluggablePty(link);
        using var stop = new CancellationTokenSource();
        var transmitter = new Transmitter(board, boot => new PacketEncoder(board.Description, boot), pty)
        {
            Speed = Transmitter.MaxSpeed,
            FrameLimit = settings.SampleLimit(board.Description),
            Faults = faults,
        };
        var sending = transmitter.RunAsync(stop.Token);
        try
        {
            var source = new SerialSource(link, SerialSource.DefaultBaud, new PacketDecoder(link));
            await AcquisitionRunner.RecordAsync(system, source, settings, observer, stop.Token);
        }
        finally
        {
            await stop.CancelAsync();
            await sending;
        }

        var injected = JsonNode.Parse(transmitter.Injected.ToJson())!;
        var found = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(settings.RunPath, LinkRecord.NameInRun)))!;
        return (injected, [.. InjectionLog.SharedKeys.Where(key => !JsonNode.DeepEquals(injected[key], found[key]))]);
    }
}
