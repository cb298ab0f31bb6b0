using Akka.TestKit.Xunit2;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.Links;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Dirfiles;
using PolActors.Protocols.Framing;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class LoopbackTests : TestKit
{
    private const int Samples = 100_003;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Every_sample_of_a_board_that_ends_is_recorded(bool inProcess)
    {
        using var folder = new TempFolder();
        var (settings, line) = (new AcquisitionSettings(folder["run"]), new InProcessLine(new PacketDecoder("x")));

        var result = await (inProcess
            ? Loopback.RecordAsync(Sys, new Ramp(), (line, line), settings, new(), default)
            : Loopback.RecordAsync(Sys, new Ramp(), settings, new(), default)).WaitAsync(ChildProcess.Patience);

        Assert.Equal((Samples, 0, null), (result.Link!.FramesReceived, result.Link.BytesDiscarded, result.Loss));
        using var run = Dirfile.Open(folder["run"]);
        var values = new double[Samples];
        run.Read("RAMP", 0, values);
        Assert.Equal(Enumerable.Range(0, Samples).Select(sample => (double)sample), values);
    }

    [FactNeeding(Needs.Linux)]
    public async Task A_stimulus_written_to_the_port_reaches_the_board()
    {
        using var folder = new TempFolder();
        using var pty = PseudoTerminal.Create(folder["board"]);
        using var stop = new CancellationTokenSource(ChildProcess.Patience);
        var (board, decoder, stimulus) = (new Ramp(), new PacketDecoder("x"), new Stimulus(1, 500, 2.5));
        var playing = new Transmitter(board, new PacketEncoder(board.Description), pty).RunAsync(stop.Token);
        using var port = Protocols.Serial.SerialPorts.Open(pty.LinkPath, 9600);

        var buffer = new byte[4096];
        while (decoder.Request(stimulus) is null)
        {
            decoder.Decode(buffer.AsSpan(0, await port.BaseStream.ReadAsync(buffer, stop.Token)));
        }

        await port.BaseStream.WriteAsync(decoder.Request(stimulus));

        Assert.Equal(stimulus, await board.Applied.Task.WaitAsync(stop.Token));
        await stop.CancelAsync();
        await playing;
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
