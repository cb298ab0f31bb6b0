using System.Globalization;
using System.IO.Ports;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.Faults;
using PolActors.Protocols.Rpc;
using PolActors.Testing;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class EmulatedBoardTests
{
    [FactNeeding(Needs.Linux)]
    public async Task A_plain_serial_port_reads_a_text_board_with_its_faults()
    {
        using var folder = new TempFolder();
        var board = await EmulatedBoard.StartAsync(new()
        {
            Instrument = folder.Write("board.toml", """
                sample_rate_hz = 10
                link = { format = "text", columns = ["SEQ", "A"], counter = "SEQ", counter_bits = 16 }
                channel = [{ name = "A" }]
                """),
            Faults = folder.Write("faults.toml", """
                fault = [{ kind = "drop", at_s = 0.2 }, { kind = "repeat", at_s = 0.4 }, { kind = "reset", at_s = 0.6 }]
                """),
        });
        await using (board)
        {
            using var port = new SerialPort(board.Address)
            {
                ReadTimeout = (int)ChildProcess.Timeout.TotalMilliseconds,
            };
            port.Open();

            var counts = Enumerable.Range(0, 8)
                .Select(_ => int.Parse(port.ReadLine().Split(',')[0], CultureInfo.InvariantCulture)).ToArray();

            Assert.Equal([0, 1, 3, 4, 4, 5, 0, 1], counts);
        }

        Assert.False(File.Exists(board.Address));
    }

    [Fact]
    public async Task Over_grpc_the_link_record_equals_what_was_injected()
    {
        using var folder = new TempFolder();
        using var system = ActorSystems.Create(NullLoggerFactory.Instance);
        await using var board = await EmulatedBoard.StartAsync(
            new() { Instrument = "pair", Faults = "everything", Seconds = 60, UseGrpc = true });
        var source = new GrpcSource(BoardAddress.Parse(board.Address));
        var settings = new AcquisitionSettings(folder["run"]) { Samples = 3600 };

        await AcquisitionRunner.RecordAsync(system, source, settings, new(), default)
            .WaitAsync(ChildProcess.Timeout);

        var injected = JsonNode.Parse(board.InjectedJson)!;
        var found = JsonNode.Parse(File.ReadAllText(folder["run/link.json"]))!;
        Assert.All(
            InjectionLog.SharedKeys, key => Assert.Equal(injected[key]!.ToJsonString(), found[key]!.ToJsonString()));
        Assert.Contains("[1800,120]", found["gaps"]!.ToJsonString(), StringComparison.Ordinal);
        Assert.Equal(1, (int)found["reconnects"]!);
    }

    [Fact]
    public async Task A_missing_file_is_answered_with_where_it_was_sought()
    {
        var error = await Assert.ThrowsAsync<ArgumentException>(
            () => EmulatedBoard.StartAsync(new() { Instrument = "mine.toml" }));

        Assert.Contains(Environment.CurrentDirectory, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_unknown_name_is_answered_with_the_known_ones()
    {
        var error = await Assert.ThrowsAsync<ArgumentException>(
            () => EmulatedBoard.StartAsync(new() { Faults = "no" }));

        Assert.Contains("noisy-line", error.Message, StringComparison.Ordinal);
    }
}
