using System.Globalization;
using System.IO.Ports;
using System.Text.Json.Nodes;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;
using PolActors.Protocols.Rpc;
using PolActors.Protocols.Serial;
using PolActors.Testing;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class SteeredBoardTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    [TheoryNeeding(Needs.Linux)]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_reader_gets_the_true_samples_with_the_output_and_the_gap_that_were_asked_for(bool useGrpc)
    {
        await using var board = await EmulatedBoard.StartAsync(new() { Instrument = "pair", UseGrpc = useGrpc });
        IBoardSource source = useGrpc
            ? new GrpcSource(BoardAddress.Parse(board.Address))
            : new SerialSource(board.Address, SerialSource.DefaultBaud, new PacketDecoder("board"));
        var connection = source.Connect();
        var (end, gap, drive) = (0L, (First: 0L, Length: 0L), 0.0);
        async Task ReadUntilAsync(Func<bool> isDone)
        {
            while (!isDone())
            {
                foreach (var (description, block, _) in (await connection.ReceiveAsync()).Blocks)
                {
                    var values = new double[block.Count];
                    foreach (var (index, column) in description.Columns.Index())
                    {
                        block.Read(index, values);
                        var truth = board.GetTrueSamples(column.Name, block.FirstSample, block.Count);
                        Assert.Equal(truth.AsSpan(), values.AsSpan());
                    }

                    gap = block.FirstSample > end ? (end, block.FirstSample - end) : gap;
                    (end, drive) = (block.EndSample, values[^1]);
                }
            }
        }

        await ReadUntilAsync(() => end > 0).WaitAsync(ChildProcess.Timeout);
        var madeBefore = board.SampleCount;
        board.SetOutput("DRIVE_WAVE", 1);
        board.SetOutput("DRIVE_AMPLITUDE", 0.25);
        board.Inject(BoardFault.Drop(frames: 12));
        await ReadUntilAsync(() => gap.Length > 0 && drive == 0.25).WaitAsync(ChildProcess.Timeout);
        await connection.CloseAsync();

        Assert.InRange(gap.First, madeBefore, long.MaxValue);
        Assert.Equal($"[[{gap.First},12]]", JsonNode.Parse(board.InjectedJson)!["gaps"]!.ToJsonString());
        Assert.Equal(12, gap.Length);
        Assert.Contains(board.GetTrueSamples(board.Columns[0], gap.First, 12), count => count != 0);
    }

    [FactNeeding(Needs.Linux)]
    public async Task Each_kind_of_fault_reaches_a_text_board_in_turn()
    {
        await using var board = await EmulatedBoard.StartAsync(new() { Instrument = "text" });
        BoardFault[] faults =
        [
            BoardFault.Banner("hello\r\n"), BoardFault.Repeat(), BoardFault.Drop(2), BoardFault.Stall(Second),
            BoardFault.Drift(100, Second), BoardFault.Dead("B", 7), BoardFault.Reset("boot\r\n"), BoardFault.Corrupt(),
            BoardFault.Cut(),
        ];
        Array.ForEach(faults, board.Inject);
        using var port = new SerialPort(board.Address) { NewLine = "\r\n" };
        port.ReadTimeout = (int)ChildProcess.Timeout.TotalMilliseconds;
        port.Open();

        string[] lines = [.. Enumerable.Range(0, 20).Select(_ => port.ReadLine())];

        Assert.Equal(
            "banner repeat drop stall drift dead reset corrupt cut",
            string.Join(' ', JsonNode.Parse(board.InjectedJson)!["faults"]!.AsArray().Select(fault => fault!["kind"])));
        Assert.Equal("hello 0 1 1 4 5 6 boot 0", string.Join(' ', lines[..9].Select(line => line.Split(',')[0])));
        Assert.Equal(
            string.Create(CultureInfo.InvariantCulture, $"0,{board.GetTrueSamples("A", 7, 1)[0]},7"), lines[8]);
    }

    [Fact]
    public async Task What_the_board_would_ignore_is_refused()
    {
        await using var board =
            await EmulatedBoard.StartAsync(new() { Instrument = "pair", UseGrpc = true, Seconds = 1 });

        Assert.Contains("DRIVE_HZ", Assert.Throws<ArgumentException>(() => board.SetOutput("HZ", 1)).Message);
        Assert.Throws<ArgumentException>(() => board.SetOutput("DRIVE", 0));
        Assert.Throws<ArgumentException>(() => board.SetOutput(board.Columns[0], 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => board.SetOutput("RIG_MODE", 9));
        Assert.Throws<ArgumentOutOfRangeException>(() => board.SetOutput("DRIVE_HZ", double.NaN));
        Assert.Throws<ArgumentException>(() => board.Inject(BoardFault.Dead("NONE")));
        Assert.Throws<NotSupportedException>(() => board.Inject(BoardFault.Reset()));
        Assert.Throws<ArgumentOutOfRangeException>(() => BoardFault.Stall(-Second));
        Assert.Throws<ArgumentOutOfRangeException>(() => board.GetTrueSamples("DRIVE", 0, 1));

        var connection = new GrpcSource(BoardAddress.Parse(board.Address)).Connect();
        while (board.SampleCount < 60)
        {
            await connection.ReceiveAsync();
        }

        await connection.CloseAsync();
        Assert.Throws<InvalidOperationException>(() => board.Inject(BoardFault.Cut()));
    }
}
