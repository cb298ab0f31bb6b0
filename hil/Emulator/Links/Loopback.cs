using Akka.Actor;
using PolActors.Actors.Acquisition;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;
using PolActors.Protocols.Serial;

namespace PolActors.Emulator.Links;

/// <summary>Records an emulated board in its own process, as fast as the link goes and with nothing dropped.</summary>
internal static class Loopback
{
    /// <summary>
    /// On Linux the frames cross a real pseudo-terminal into System.IO.Ports; elsewhere they stay in memory. The run
    /// ends at its length, at the board's end, or when cancelled.
    /// </summary>
    public static async Task<AcquisitionResult> RecordAsync(
        ActorSystem system,
        IBoard board,
        AcquisitionSettings settings,
        AcquisitionObserver observer,
        CancellationToken cancellation)
    {
        var decoder = new PacketDecoder("the emulated board");
        if (!OperatingSystem.IsLinux())
        {
            var line = new InProcessLine(decoder);
            return await RecordAsync(system, board, (line, line), settings, observer, cancellation);
        }

        var folder = Directory.CreateTempSubdirectory("polactors-");
        try
        {
            using var pty = PseudoTerminal.Create(Path.Combine(folder.FullName, "board"));
            var source = new SerialSource(pty.LinkPath, SerialSource.DefaultBaud, decoder);
            return await RecordAsync(system, board, (pty, source), settings, observer, cancellation);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>The same, over any line.</summary>
    public static async Task<AcquisitionResult> RecordAsync(
        ActorSystem system,
        IBoard board,
        (IBoardPort BoardEnd, IBoardSource HostEnd) line,
        AcquisitionSettings settings,
        AcquisitionObserver observer,
        CancellationToken cancellation)
    {
        var transmitter = new Transmitter(board, new PacketEncoder(board.Description), line.BoardEnd)
        {
            Speed = Transmitter.MaxSpeed,
            FrameLimit = settings.SampleLimit(board.Description),
        };
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var sending = transmitter.RunAsync(stop.Token);
        var recording = Acquirer.RecordAsync(system, line.HostEnd, settings, observer, stop.Token);
        await Task.WhenAny(sending, recording);
        await stop.CancelAsync();
        await Task.WhenAll(sending, recording);
        return await recording;
    }
}
