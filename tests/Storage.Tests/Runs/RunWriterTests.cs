using System.Text.Json.Nodes;
using PolActors.Mapping.Results;
using PolActors.Protocols.Boards;
using PolActors.Readout;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;
using PolActors.Storage.Tests.Dirfiles;

namespace PolActors.Storage.Tests.Runs;

public sealed class RunWriterTests : IDisposable
{
    private static readonly BoardDescription Board = new(
        "7",
        60,
        [
            new("A", SampleType.I24, ColumnRole.Channel),
            new("A_FLAG", SampleType.U8, ColumnRole.Flags),
            new("B", SampleType.F32, ColumnRole.Channel),
            new("RA", SampleType.F64, ColumnRole.Other),
        ],
        "sample_rate_hz = 60.0\n[[channel]]\nname = \"A\"\nvolts_per_count = 0.5\n");

    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.PyGetData, Needs.CheckDirfile)]
    public async Task GetData_reads_volts_flags_and_gaps_while_the_run_is_open()
    {
        using var run = new RunWriter(Run, Board, "port");
        run.Append(Block(Board, [-1047552, 8388607, 3], [0, 0, 9], [1.5, double.NaN, 9.9e37], [10, 20, 30]));
        run.AppendLost(2);
        run.Append(Block(Board, [4], [0], [-2], [60]));
        run.Sync();

        (await ChildProcess.RunAsync("checkdirfile", Run)).AssertExit();
        var fields = await GetData.ReadAsync(Run);
        Assert.Equal([-1047552, 8388607, 3, 0, 0, 4], fields["A_RAW"]);
        Assert.Equal([-523776, 4194303.5, 1.5, 0, 0, 2], fields["A"]);
        Assert.Equal([0, 4, 2, 1, 1, 0], fields["A_FLAG"]);
        Assert.Equal([1.5, double.NaN, 9.9e37f, double.NaN, double.NaN, -2], fields["B"]);
        Assert.Equal([0, 4, 4, 1, 1, 0], fields["B_FLAG"]);
        Assert.Equal([10, 20, 30, double.NaN, double.NaN, 60], fields["RA"]);
        Assert.Equal(Board.InstrumentToml, await File.ReadAllTextAsync(Path.Combine(Run, "instrument.toml")));
    }

    [Fact]
    public void The_link_record_adds_up_and_joins_gaps_that_touch()
    {
        using (var run = new RunWriter(Run, Board, "port"))
        {
            run.Append(new SampleBlock(Board.Columns, 0, 10));
            run.AppendLost(5000);
            run.AppendLost(1);
            run.MarkReset();
            run.Append(new SampleBlock(Board.Columns, 0, 4));
            run.CountDiscarded(37);
            run.CountReconnect();
        }

        var link = JsonNode.Parse(File.ReadAllText(Path.Combine(Run, "link.json")))!;
        string[] keys = ["frames_received", "frames_lost", "bytes_discarded", "reconnects", "gaps", "resets"];
        Assert.Equal(["14", "5001", "37", "1", "[[10,5001]]", "[5011]"], keys.Select(key => link[key]!.ToJsonString()));
        using var dirfile = Dirfile.Open(Run);
        Assert.All(dirfile.FieldNames, name => Assert.Equal(5015, dirfile.SampleCount(name)));
    }

    [FactNeeding(Needs.PyGetData)]
    public async Task A_boards_names_stay_inside_the_run_and_apart()
    {
        string[] names = ["../up", "format", "INDEX", "a b", "A B", "#x", "µ\"", "", "1e3", "FRAME_LOST"];
        var board = new BoardDescription(
            "", 1, [.. names.Select(name => new BoardColumn(name, SampleType.I16, ColumnRole.Channel))], "");
        using (var run = new RunWriter(Run, board, "port"))
        {
            run.Append(Block(board, [.. names.Select((_, index) => new double[] { 100 + index })]));
        }

        var fields = await GetData.ReadAsync(Run);

        Assert.Equal([Run], Directory.GetFileSystemEntries(_folder.Path));
        Assert.All(names.Index(), name => Assert.Equal(2, fields.Values.Count(field => field[0] == 100 + name.Index)));
    }

    [Fact]
    public void A_run_is_never_overwritten()
    {
        var kept = _folder.Write("run/format", "mine");

        var error = Assert.Throws<InputException>(() => new RunWriter(Run, Board, "port"));

        Assert.Contains("never overwritten", error.Message, StringComparison.Ordinal);
        Assert.Equal("mine", File.ReadAllText(kept));
    }

    [Theory]
    [InlineData("sample_rate_hz = 50.0", "the board says 60")]
    [InlineData("sample_rate_hz = 60.0\n[[channel]]\nname = \"Z\"", "nothing named Z")]
    public void An_instrument_that_does_not_fit_the_board_leaves_no_run(string toml, string phrase)
    {
        var error = Assert.Throws<InputException>(
            () => new RunWriter(Run, Board with { InstrumentToml = toml }, "port"));

        Assert.Contains(phrase, error.Message, StringComparison.Ordinal);
        Assert.False(Path.Exists(Run));
    }

    private static SampleBlock Block(BoardDescription board, params double[][] columns)
    {
        var block = new SampleBlock(board.Columns, 0, columns[0].Length);
        foreach (var (index, values) in columns.Index())
        {
            block.Write(index, values);
        }

        return block;
    }
}
