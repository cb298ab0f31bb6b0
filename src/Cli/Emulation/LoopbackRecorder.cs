using Akka.Actor;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.Links;
using PolActors.Emulator.Rpc;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Rpc;
using PolActors.Protocols.Serial;

namespace PolActors.Cli.Emulation;

/// <summary>Records an emulated board in its own process, as fast as the link goes and with nothing dropped.</summary>
internal static class LoopbackRecorder
{
    /// <summary>
    /// The frames cross a real pseudo-terminal into a serial source, or go by gRPC where there is none. The run
    /// ends at its length, at the board's end, or when cancelled.
    /// </summary>
    public static async Task<AcquisitionResult> RecordAsync(
        ActorSystem system,
        IBoard board,
        AcquisitionSettings settings,
        AcquisitionObserver observer,
        CancellationToken cancellation)
    {
        if (!PseudoTerminal.IsAvailable)
        {
            return await RecordOverGrpcAsync(system, board, settings, observer, cancellation);
        }

        var folder = Directory.CreateTempSubdirectory("polactors-");
        try
        {
            using var pty = PseudoTerminal.Create(Path.Combine(folder.FullName, "board"));
            var source = new SerialSource(pty.LinkPath, SerialSource.DefaultBaud, new PacketDecoder("the emulator"));
            var transmitter = new Transmitter(board, new PacketEncoder(board.Description), pty)
            {
                Speed = Transmitter.MaxSpeed,
                FrameLimit = settings.SampleLimit(board.Description),
            };
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            var sending = transmitter.RunAsync(stop.Token);
            var recording = AcquisitionRunner.RecordAsync(system, source, settings, observer, stop.Token);
            return await FinishAsync(sending, recording, stop);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>The same, over gRPC on a loopback port.</summary>
    public static async Task<AcquisitionResult> RecordOverGrpcAsync(
        ActorSystem system,
        IBoard board,
        AcquisitionSettings settings,
        AcquisitionObserver observer,
        CancellationToken cancellation)
    {
        var feed = new BoardFeed(board, Transmitter.MaxSpeed) { FrameLimit = settings.SampleLimit(board.Description) };
        await using var server = await BoardServer.StartAsync(new ServerSettings(ListenAddress.AnyLoopbackPort), feed);
        var source = new GrpcSource(BoardAddress.Parse(server.Url));
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var recording = AcquisitionRunner.RecordAsync(system, source, settings, observer, stop.Token);
        return await FinishAsync(SendAsync(), recording, stop);

        // The last blocks are still on their way when the feed is done.
        async Task SendAsync()
        {
            await feed.RunAsync(stop.Token);
            await source.Ended.WaitAsync(stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task<AcquisitionResult> FinishAsync(
        Task sending, Task<AcquisitionResult> recording, CancellationTokenSource stop)
    {
        await Task.WhenAny(sending, recording);
        await stop.CancelAsync();
        await Task.WhenAll(sending, recording);
        return await recording;
    }
}
