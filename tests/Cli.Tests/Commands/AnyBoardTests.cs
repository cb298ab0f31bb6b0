using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Commands;

/// <summary>Boards written with pyserial, which share no code with us, on a real pair of pseudo-terminals.</summary>
public sealed class AnyBoardTests : IDisposable
{
    private const string PySerial = "python:serial";

    private const string Binary =
        """
        sample_rate_hz = 100.0
        [link]
        format = "binary"
        sync = "AA 55"
        byte_order = "big"
        fields = [
          { name = "SEQ", type = "u8" }, { name = "A", type = "i24" }, { name = "B", type = "f32" },
          { name = "T", type = "u64" },
        ]
        counter = "SEQ"
        checksum = "crc16-ccitt"
        start = "GO\n"
        [[channel]]
        name = "A"
        adc = { bits = 22 }
        [[channel]]
        name = "B"
        """;

    private const string Prelude =
        """
        import binascii, serial, struct, sys
        port = serial.Serial(sys.argv[1], timeout=60)
        def frame(k, a, b):
            body = bytes([k % 256]) + a.to_bytes(3, 'big', signed=True) + struct.pack('>fQ', b, 2**64 - 1 - k)
            return b'\xaa\x55' + body + struct.pack('>H', binascii.crc_hqx(body, 0xFFFF))
        print('open', file=sys.stderr, flush=True)

        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.Linux, Needs.Socat, PySerial)]
    public async Task A_binary_board_that_misbehaves_is_recorded_exactly()
    {
        await RecordAsync(
            """
            assert port.readline() == b'GO\n'
            port.write(b'boot\xaa\x55\xff\xff' + frame(254, 1047552, 0.5) + b'\xaa' + frame(255, -7, float('nan')) * 2
                + frame(256, 0, 0)[:9] + frame(257, 2**21 - 1, float('-inf')) + frame(258, -2**21 + 1, -1.25))
            """,
            ["--instrument", _folder.Write("board.toml", Binary), "--samples", "5"]);

        Assert.Equal(
            """
            time_s,A,A_FLAG,B,B_FLAG,T
            0,1047552,0,0.5,0,18446744073709551361
            0.01,-7,0,nan,4,18446744073709551360
            0.02,0,1,nan,1,0
            0.03,2097151,4,-inf,4,18446744073709551358
            0.04,-2097151,0,-1.25,0,18446744073709551357

            """,
            await ExportAsync("A,A_FLAG,B,B_FLAG,T"));
        var link = JsonNode.Parse(File.ReadAllText(_folder["run/link.json"]))!;
        string[] keys = ["frames_received", "frames_lost", "bytes_discarded", "gaps", "resets"];
        Assert.Equal(["4", "1", "38", "[[2,1]]", "[]"], keys.Select(key => link[key]!.ToJsonString()));
    }

    [FactNeeding(Needs.Linux, Needs.Socat, PySerial)]
    public async Task A_board_that_prints_numbers_needs_only_a_rate()
    {
        await RecordAsync(
            """
            input()
            port.write(b'Ready.\r\nV,W\r\n1047552,0.1\r\n1x7,2\r\n9.9e37,3\r\n4,1e-300\r\n')
            """,
            ["--rate", "4", "--samples", "4"]);

        Assert.Equal(
            "time_s,V,V_FLAG,W\n0,1047552,0,0.1\n0.25,nan,1,nan\n0.5,9.9E+37,4,3\n0.75,4,0,1E-300\n",
            await ExportAsync("V,V_FLAG,W"));
        (await Tool.RunAsync("export", _folder["run"], "--fields", "X")).AssertRefused("no field X");
    }

    [FactNeeding(Needs.Linux, PySerial)]
    public async Task What_our_board_sends_in_its_own_format_is_what_simulate_writes()
    {
        string[] options = ["--instrument", _folder.Write("board.toml", Binary), "--seed", "3"];
        using var board = Tool.Start(["emulate", "--pty", _folder["port"], "--speed", "max", .. options]);
        (await Tool.RunAsync(["simulate", "--out", _folder["run"], "--hours", "0.001", .. options])).AssertExit();
        await board.WaitForLineAsync("emulating");

        var sent = await Python.RunAsync(
            Prelude + """
            for k in range(360):
                got = port.read(20)
                assert got[:3] == bytes([0xAA, 0x55, k % 256]), (k, got)
                assert got[18:] == struct.pack('>H', binascii.crc_hqx(got[2:18], 0xFFFF))
                print(struct.unpack('>f', got[6:10])[0])
            """,
            _folder["port"]);

        static double Last(string line) => JsonNode.Parse(line.Split(',')[^1])!.GetValue<double>();
        var simulated = (await ExportAsync("B")).Trim().Split('\n').Skip(1);
        Assert.Equal(simulated.Select(Last), sent.Trim().Split('\n').Select(Last));
    }

    private async Task RecordAsync(string script, string[] options)
    {
        using var cable = ChildProcess.Start(
            "socat", "-d", "-d", $"pty,raw,echo=0,link={_folder["board"]}", $"pty,raw,echo=0,link={_folder["host"]}");
        await cable.WaitForLineAsync("starting data transfer");
        using var board =
            ChildProcess.Start(Python.Path, "-c", $"{Prelude}{script}\nsys.stdin.read()", _folder["board"]);
        await board.WaitForLineAsync("open");
        using var acquire = Tool.Start(["acquire", "--serial", _folder["host"], "--out", _folder["run"], .. options]);
        await acquire.WaitForLineAsync("recording");
        await board.Input.WriteLineAsync();
        (await acquire.WaitForExitAsync()).AssertExit();
    }

    private async Task<string> ExportAsync(string fields) =>
        (await Tool.RunAsync("export", _folder["run"], "--fields", fields)).AssertExit().Output;
}
