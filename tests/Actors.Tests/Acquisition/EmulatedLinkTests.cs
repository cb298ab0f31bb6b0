using Akka.TestKit.Xunit2;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.Links;
using PolActors.Emulator.Rpc;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Links;
using PolActors.Protocols.Rpc;
using PolActors.Protocols.Serial;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class EmulatedLinkTests : TestKit
{
    private const int Samples = 100_003;

    [FactNeeding(Needs.Linux)]
    public async Task A_stimulus_reaches_the_board_over_a_serial_port()
    {
        using var folder = new TempFolder();
        using var pty = PseudoTerminal.Create(folder["board"]);
        var board = new Ramp();

        await AssertStimulusArrivesAsync(
            board,
            new Transmitter(board, new PacketEncoder(board.Description), pty).RunAsync,
            new SerialSource(pty.LinkPath, 9600, new PacketDecoder("x")));
    }

    [FactNeeding(Needs.Linux)]
    public async Task The_link_of_a_killed_board_is_not_followed_to_the_next_terminal_with_its_number()
    {
        using var folder = new TempFolder();
        var source = new SerialSource(folder["left"], 9600, new PacketDecoder("x"));
        using var killed = PseudoTerminal.Create(folder["killed"]);
        var left = File.CreateSymbolicLink(folder["left"], PtyLink.At(killed.LinkPath)!.Device);
        await source.Connect().CloseAsync();
        await source.Connect().CloseAsync();

        // No test can choose a terminal's number, so this one is made to look newer. The kernel's clock is coarse.
        var opened = DateTime.UtcNow;
        SpinWait.SpinUntil(() =>
        {
            File.SetLastWriteTimeUtc(left.LinkTarget!, DateTime.UtcNow);
            return File.GetCreationTimeUtc(left.LinkTarget!) > opened;
        });

        Assert.Contains("has ended", Assert.Throws<IOException>(source.Connect).Message, StringComparison.Ordinal);
        left.Delete();
        File.CreateSymbolicLink(folder["left"], PtyLink.At(killed.LinkPath)!.Device);
        await source.Connect().CloseAsync();
    }

    [Fact]
    public async Task A_stimulus_reaches_the_board_over_gRPC()
    {
        var board = new Ramp();
        var feed = new BoardFeed(board, speed: 1);
        await using var server = await BoardServer.StartAsync(new(ListenAddress.AnyLoopbackPort), feed);

        await AssertStimulusArrivesAsync(board, feed.RunAsync, new GrpcSource(BoardAddress.Parse(server.Url)));
    }

    private async Task AssertStimulusArrivesAsync(Ramp board, Func<CancellationToken, Task> play, IDrivenSource source)
    {
        using var folder = new TempFolder();
        using var stop = new CancellationTokenSource(ChildProcess.Timeout);
        var stimulus = new Stimulus(1, 500, 2.5);
        Task[] running =
            [play(stop.Token), AcquisitionRunner.RecordAsync(Sys, source, new(folder["run"]), new(), stop.Token)];

        await source.SetAsync(stimulus, stop.Token);

        Assert.Equal(stimulus, await board.Applied.Task.WaitAsync(stop.Token));
        await stop.CancelAsync();
        await Task.WhenAll(running);
    }

    private sealed class Ramp : IDrivenBoard
    {
        private int _sent;

        public BoardDescription Description => ScriptedSource.Board;

        public TaskCompletionSource<Stimulus> Applied { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Apply(Stimulus stimulus) => Applied.SetResult(stimulus);

        public SampleBlock? NextBlock(int maxSamples)
        {
            var block = ScriptedSource.Block(_sent, Math.Min(maxSamples, Samples - _sent));
            _sent += block.Count;
            return block.Count > 0 ? block : null;
        }
    }
}
