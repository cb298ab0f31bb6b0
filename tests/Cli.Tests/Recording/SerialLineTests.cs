using System.Diagnostics;
using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Recording;

/// <summary>The tool's own ports, a board's and the sensors', from end to end.</summary>
public sealed class SerialLineTests : IDisposable
{
    private const string TextBoard = "sample_rate_hz = 100\n[link]\nformat = 'text'\ncolumns = ['A']\n";

    private readonly TempFolder _folder = new();

    [FactNeeding(Needs.Linux, "program:gcc")]
    public async Task A_UART_gets_its_parity_and_its_lines_go_straight_to_their_state_and_sensors_reach_every_reader()
    {
        var shim = Path.Combine(Repository.Root, "tests", "Cli.Tests", "Recording", "uart.c");
        (await ChildProcess.RunAsync("gcc", "-shared", "-fPIC", shim, "-o", _folder["uart.so"], "-ldl")).AssertExit();
        using var board = new TestPty();
        using FakeInstrument first = Thermometer(), second = Thermometer(), third = Thermometer();
        var instrument = TextBoard + "parity = 'mark'\ndtr = false\nrts = false\n"
            + Sensor("T1", first.Address, "data_bits = 7\nparity = 'odd'")
            + Sensor("T2", second.Address, "parity = 'space'\ndtr = false")
            + Sensor("T3", third.Address, "stop_bits = 2\nrts = false")
            + "[[alarm]]\nfield = 'T1'\nmax = 4";
        string[] command = [Tool.Assembly, .. Acquire(board.Path, instrument), "--serve", "127.0.0.1:0"];
        using var acquire = new ChildProcess(new ProcessStartInfo("dotnet", command)
        {
            Environment = { ["LD_PRELOAD"] = _folder["uart.so"], ["UART_LOG"] = _folder["log"] },
        });
        var page = (await acquire.WaitForLineAsync("http://")).Split().First(word => word.Contains("://"));
        await acquire.WaitForLineAsync("recording");

        using var http = new HttpClient { BaseAddress = new Uri(page) };
        using var patience = new CancellationTokenSource(ChildProcess.Timeout);
        JsonNode? status = null;
        while (status?["alarms"] is not JsonArray { Count: > 0 } || status["fields"]?["T3"]?["value"] is null)
        {
            await board.WriteAsync("1\n2\n3\n4\n5\n");
            await Task.Delay(50, patience.Token);
            status = JsonNode.Parse(await (await http.GetAsync("/api/channels")).Content.ReadAsStringAsync());
        }

        await acquire.SignalAsync("INT");
        (await acquire.WaitForExitAsync()).AssertExit();

        Assert.Equal("""{"value":4.21,"unit":"K"}""", status["fields"]!["T3"]!.ToJsonString());
        var csv = (await Tool.RunAsync("export", _folder["run"], "--fields", "T3,T3_FLAG")).AssertExit().Output;
        Assert.Contains(",4.21,0\n", csv, StringComparison.Ordinal);
        var events = File.ReadLines(_folder["log"]).Select(line => line.Split())
            .ToLookup(line => line[0], line => line[1]);
        Assert.Equal(["both", "8M1", "neither"], events[board.Path]);
        Assert.Equal(["both", "7O1"], events[first.Address]);
        Assert.Equal(["both", "8S1", "rts"], events[second.Address]);
        Assert.Equal(["both", "8N2", "dtr"], events[third.Address]);
    }

    [FactNeeding(Needs.Linux)]
    public async Task A_port_that_acquire_has_is_refused_to_a_board_a_sensor_and_the_emulator_and_nothing_is_lost()
    {
        using TestPty port = new(), free = new();
        using var holder = Tool.Start([.. Acquire(port.Path, TextBoard), "--samples", "3", "--give-up-after", "300"]);
        await holder.WaitForLineAsync("recording");
        await port.WriteAsync("1\n2\n");

        string[][] commands =
        [
            [.. Acquire(port.Path, TextBoard, "second"), "--wait-for-port", "0"],
            Acquire(free.Path, TextBoard + Sensor("T", port.Path, ""), "third"),
            ["emulate", "--serial", port.Path],
        ];
        foreach (var command in commands)
        {
            (await Tool.RunAsync(command)).AssertRefused(port.Path, $"in use by dotnet (process {holder.Id})");
        }

        await port.WriteAsync("3\n4\n");
        Assert.Contains("0 lost", (await holder.WaitForExitAsync()).AssertExit().Output, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    private static FakeInstrument Thermometer() => FakeInstrument.OverPty(_ => "+4.2100E+00\r\n");

    private static string Sensor(string name, string port, string keys) =>
        $"[[sensor]]\nname = '{name}'\nport = '{port}'\nquery = 'KRDG? A'\nunit = 'K'\nboot_s = 0\n{keys}\n";

    private string[] Acquire(string port, string instrument, string run = "run") =>
    [
        "acquire", "--serial", port, "--out", _folder[run], "--reopen-after", "1000",
        "--instrument", _folder.Write($"{run}.toml", instrument),
    ];
}
