using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;

namespace PolActors.Protocols.Tests.Framing;

/// <summary>The firmware's encoder in <c>hil/c</c>, against the host's decoder.</summary>
public sealed class CEncoderTests : IDisposable
{
    private const string Gcc = "program:gcc";

    private static readonly string Library = Path.Combine(Repository.Root, "hil", "c");

    internal static readonly string[] Strict =
    [
        "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Wcast-qual", "-Wvla", "-Werror",
        "-O2", "-I", Library, Path.Combine(Library, "polactors_link.c"),
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.Linux, Gcc)]
    public async Task It_links_with_no_C_library()
    {
        string[] bare = ["-ffreestanding", "-nostdlib", "-fno-stack-protector", "-shared", "-fPIC", "-Wl,-z,defs"];

        (await ChildProcess.RunAsync("gcc", [.. Strict, .. bare, "-o", _folder["bare"]])).AssertExit();
    }

    [FactNeeding(Needs.Linux, Gcc)]
    public async Task The_host_reads_every_type_a_long_description_and_a_gap_even_if_it_joins_late()
    {
        var program = Path.Combine(Repository.Root, "tests", "Protocols.Tests", "Framing", "c_board.c");
        var instrument = string.Concat(Enumerable.Range(0, 120).Select(line => $"# line {line}\n"));
        string[] trapping = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"];
        (await ChildProcess.RunAsync("gcc", [.. Strict, .. trapping, program, "-o", _folder["board"]])).AssertExit();
        (await ChildProcess.RunAsync(_folder["board"], _folder["bytes"], instrument)).AssertExit();
        var bytes = await File.ReadAllBytesAsync(_folder["bytes"]);

        var result = new PacketDecoder("board").Decode(bytes);

        var board = result.Blocks[0].Board;
        Assert.Equal((62.5, "SN-µ1", instrument), (board.SampleRateHz, board.SerialNumber, board.InstrumentToml));
        Assert.Equal(Enum.GetValues<SampleType>(), board.Columns.Select(column => column.Type));
        Assert.Equal([new("U8", SampleType.U8, ColumnRole.Flags), new("I8", SampleType.I8, 0)], board.Columns.Take(2));
        Assert.Equal([.. Enumerable.Range(0, 300), 307], result.Frames().Select(frame => (int)frame.Sample));
        Assert.Equal(0, result.BytesDiscarded);
        Assert.All(result.Blocks, received => AssertValues(received.Block));
        Assert.Equal(result.Frames(), new PacketDecoder("board").Decode(bytes.AsSpan(1)).Frames());
    }

    private static void AssertValues(SampleBlock block)
    {
        var values = new double[block.Count];
        for (var column = 0; column < 12; column++)
        {
            block.Read(column, values);
            var expected = Enumerable.Range((int)block.FirstSample % 307, block.Count).Select(k => column switch
            {
                10 => k / 4.0,
                11 => k / 3.0,
                _ => k % 100 * (column % 2 == 0 ? 1 : -1),
            });
            Assert.Equal(expected, values);
        }
    }
}
