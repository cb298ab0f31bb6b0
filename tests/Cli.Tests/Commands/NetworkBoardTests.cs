using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Commands;

/// <summary>Boards written in Python, which share no code with us, on TCP and UDP.</summary>
public sealed class NetworkBoardTests : IDisposable
{
    private const string TcpBoard =
        """
        import socket, struct, sys, time, zlib
        server = socket.create_server(('127.0.0.1', 0))
        print('at', server.getsockname()[1], file=sys.stderr, flush=True)
        host = server.accept()[0]

        """;

    private readonly TempFolder _folder = new();

    private JsonNode Link => JsonNode.Parse(File.ReadAllText(_folder["run/link.json"]))!;

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.Zlib)]
    public async Task Cobs_packets_of_an_unsigned_converter_are_placed_by_their_clock()
    {
        var board = _folder.Write(
            "board.toml",
            """
            sample_rate_hz = 100
            [link]
            format = "binary"
            framing = "cobs"
            header = [{ name = "US", type = "u32" }]
            fields = [{ name = "A", type = "i16" }]
            samples_per_packet = 2
            clock = "US"
            clock_hz = 1e6
            checksum = "crc32"
            [[channel]]
            name = "A"
            adc = { bits = 10, signed = false, range_v = 1024 }
            """);

        (await RecordAsync(
            """
            for us, a, b in (2**32 - 19_000, 0, 1), (1_300, 512, 1022), (40_900, 1023, 768):
                body = struct.pack('<Ihh', us, a, b)
                runs = (body + struct.pack('<I', zlib.crc32(body))).split(b'\0')
                host.sendall(b''.join(bytes([len(run) + 1]) + run for run in runs) + b'\0')
            """,
            "--instrument", board, "--samples", "8")).AssertExit();

        Assert.Equal(
            ["time_s,A,A_FLAG", "0,0,4", "0.01,1,0", "0.02,512,0", "0.03,1022,0", "0.04,0,1", "0.05,0,1",
                "0.06,1023,4"],
            (await Tool.RunAsync("export", _folder["run"], "--fields", "A,A_FLAG")).AssertExit()
                .Output.Split('\n')[..8]);
    }

    [FactNeeding(Needs.Zlib)]
    public async Task A_misstated_rate_and_converter_and_a_new_column_are_each_reported_and_kept()
    {
        var board = _folder.Write(
            "board.toml",
            "sample_rate_hz = 50\n[link]\nformat = 'text'\n[[channel]]\nname = 'A0'\nadc = { bits = 10 }");

        var acquired = await RecordAsync(
            """
            start = time.monotonic()
            for k in range(500):
                time.sleep(max(0, start + k / 100 - time.monotonic()))
                host.sendall(b'T=4.21\r\n' * (k == 50) + b'A0: %d' % (500 + k % 24) + b' A1: 7' * (k >= 350) + b'\r\n')
            """,
            "--instrument", board, "--samples", "500");

        acquired.AssertExit(3);
        string[] phrases = ["its rate is stated as 50 Hz", "signed = false", "The lines are now like |A0: "];
        Assert.All(phrases, phrase => Assert.Contains(phrase, acquired.Error));
        Assert.All(phrases, phrase => Assert.Contains(Link["warnings"]!.AsArray(), each => $"{each}".Contains(phrase)));
        Assert.InRange((double)Link["measured_rate_hz"]!, 80, 125);
        Assert.Equal("[[350,150]]", Link["gaps"]!.ToJsonString());
        Assert.Equal(["50\tT=4.21", "350\tA0: 514 A1: 7"], File.ReadLines(_folder["run/messages.txt"]).Take(2));
        Assert.Contains(phrases[0], (await Tool.RunAsync("export", _folder["run"])).AssertExit().Error);
    }

    [FactNeeding(Needs.Zlib)]
    public async Task A_board_that_is_slower_than_the_usual_timeout_is_left_connected()
    {
        var acquired = await RecordAsync(
            "host.sendall(b'7\\n'); time.sleep(12.5); host.sendall(b'8\\n')", "--rate", "0.08", "--samples", "2");

        Assert.DoesNotContain("reopen", acquired.AssertExit().Error);
        Assert.DoesNotContain("no frame", acquired.Error);
        Assert.Equal((2, 0), ((int)Link["frames_received"]!, (int)Link["reconnects"]!));
    }

    [Fact]
    public async Task The_emulator_sends_datagrams_to_a_recorder_that_listens()
    {
        using var acquire =
            Tool.Start("acquire", "--udp", "127.0.0.1:0", "--out", _folder["run"], "--seconds", "10");
        var address = (await acquire.WaitForLineAsync("recording")).Split(' ')[1];

        (await Tool.RunAsync("emulate", "--udp", address, "--instrument", "pair", "--speed", "max", "--seconds", "10"))
            .AssertExit();

        Assert.Contains(", 0 lost", (await acquire.WaitForExitAsync()).AssertExit().Output);
    }

    private async Task<ProcessResult> RecordAsync(string script, params string[] options)
    {
        using var board = ChildProcess.Start(Python.Path, "-c", $"{TcpBoard}{script}\nsys.stdin.read()");
        var port = (await board.WaitForLineAsync("at ")).Split(' ')[1];
        return await Tool.RunAsync(["acquire", "--tcp", $"127.0.0.1:{port}", "--out", _folder["run"], .. options]);
    }
}
