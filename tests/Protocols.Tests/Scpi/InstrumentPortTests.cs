using System.Diagnostics;
using PolActors.Protocols.Scpi;
using PolActors.Protocols.Serial;
using PolActors.Readout;

namespace PolActors.Protocols.Tests.Scpi;

public sealed class InstrumentPortTests
{
    /// <summary>For a reply that is sure to come.</summary>
    private static readonly TimeSpan Long = ChildProcess.Timeout;

    /// <summary>For one that is not. No test fails if a busy machine makes a reply miss it.</summary>
    private static readonly TimeSpan Short = TimeSpan.FromMilliseconds(100);

    [FactNeeding(Needs.Linux)]
    public async Task An_Arduino_that_boots_for_two_seconds_hears_every_command_and_its_banner_is_no_reply()
    {
        var (sinceOpened, heardAt) = (Stopwatch.StartNew(), new List<double>());
        using var stage = FakeInstrument.OverPty(line =>
        {
            heardAt.Add(sinceOpened.Elapsed.TotalSeconds);
            return line == "POS?" ? "20\r\n" : null;
        });
        await using var port = new InstrumentPort(new(stage.Address));
        await port.OpenAsync(Long, default);
        stage.Say("Stage 1.0\r\n7\r\n");

        await port.SendAsync(["MOVE 10"], Long, default);
        Assert.Throws<PortInUseException>(() => SerialPorts.Open(stage.Address, new()));

        Assert.Equal(["20"], await port.SendAsync(["MOVE 20", "POS?"], Long, default));
        Assert.Equal(["MOVE 10", "MOVE 20", "POS?"], stage.Heard);
        Assert.True(heardAt[0] > 2);
    }

    [TheoryNeeding(Needs.Linux)]
    [InlineData("Cr", "\r", "\r")]
    [InlineData("Lf", "\n", "\r")]
    [InlineData("CrLf", "\r\n", "\r\n")]
    public async Task An_instrument_with_an_echo_and_a_prompt_is_understood(string name, string hears, string says)
    {
        using var meter = FakeInstrument.OverPty(
            line => $"{line}{says}{(line.EndsWith('?') ? $"{line.Length}{says}" : "")}$ ", hears);
        await using var port =
            new InstrumentPort(new(meter.Address) { BootS = 0, LineEnding = Enum.Parse<LineEnding>(name) });

        Assert.Equal(["2", "4"], await port.SendAsync(["RANGE 1", "A?", "ABC?"], Long, default));
    }

    [Fact]
    public async Task Stale_errors_are_cleared_and_a_new_one_fails_the_setting()
    {
        Queue<string> errors = new(["-113,\"Undefined header\"", "-410,\"Query INTERRUPTED\""]);
        using var supply = FakeInstrument.OverTcp(line => line.StartsWith("VOLT 99", StringComparison.Ordinal)
            ? "-222,\"Data out of range\"\n"
            : (errors.TryDequeue(out var error) ? error : "0  No Error") + "\r");
        await using var port = new InstrumentPort(new(supply.Address));

        await port.SendAsync(["VOLT 1;:SYST:ERR?"], Long, default);
        var refusal =
            await Assert.ThrowsAsync<IOException>(() => port.SendAsync(["VOLT 99;:SYST:ERR?"], Long, default));

        Assert.Contains($"{supply.Address}: the instrument reports -222", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(1, supply.Connections);
    }

    [Fact]
    public async Task A_mute_instrument_fails_the_setting_and_is_still_sent_it()
    {
        var heard = new TaskCompletionSource();
        using var supply = FakeInstrument.OverTcp(line => line == "VOLT 0" && heard.TrySetResult() ? "" : null);
        await using var port = new InstrumentPort(new(supply.Address));
        await port.OpenAsync(Long, default);

        await Assert.ThrowsAsync<NoReplyException>(() => port.SendAsync(["VOLT 0", "SYST:ERR?"], Short, default));

        await heard.Task.WaitAsync(Long);
    }

    [TheoryNeeding(Needs.Linux)]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public async Task A_reply_that_comes_after_the_next_query_or_never_is_not_taken_for_it(bool isTcp, bool comes)
    {
        var late = "";
        string? Answer(string line)
        {
            (var before, late) = (late, line == "A?" && comes ? "a\n" : "");
            return line == "A?" ? null : $"{before}{char.ToLowerInvariant(line[0])}\n";
        }

        using var meter = isTcp ? FakeInstrument.OverTcp(Answer) : FakeInstrument.OverPty(Answer);
        await using var port = new InstrumentPort(new(meter.Address) { BootS = 0 });
        await port.OpenAsync(Long, default);

        await Assert.ThrowsAsync<NoReplyException>(() => port.QueryAsync("A?", Short, default));

        Assert.Equal("b", await AskUntilAnsweredAsync(port, "B?"));
        Assert.Equal("c", await AskUntilAnsweredAsync(port, "C?"));
    }

    [FactNeeding(Needs.Linux)]
    public async Task An_instrument_that_is_always_too_slow_never_answers_one_query_with_another_s_reply()
    {
        using var meter = FakeInstrument.OverPty(line =>
        {
            Thread.Sleep(10 * Short);
            return $"re {line}\n";
        });
        await using var port = new InstrumentPort(new(meter.Address) { BootS = 0 });

        for (var k = 0; k < 14; k++)
        {
            var error = await Record.ExceptionAsync(async () =>
                Assert.Equal($"re Q{k}?", await port.QueryAsync($"Q{k}?", Short, default)));
            Assert.True(error is null or NoReplyException, error?.Message);
        }
    }

    [FactNeeding(Needs.Linux)]
    public async Task A_serial_instrument_that_is_unplugged_is_found_again_by_its_link()
    {
        using var folder = new TempFolder();
        await using var port = new InstrumentPort(new(folder["meter"]) { BootS = 0 });

        foreach (var reply in new[] { "first", "second" })
        {
            await Assert.ThrowsAsync<IOException>(() => port.QueryAsync("T?", Long, default));
            using var meter = FakeInstrument.OverPty(_ => $"{reply}\n");
            File.CreateSymbolicLink(folder["meter"], meter.Address);
            Assert.Equal(reply, await port.QueryAsync("T?", Long, default));
            File.Delete(folder["meter"]);
        }
    }

    [Fact]
    public async Task The_reply_to_a_cancelled_query_is_passed_over()
    {
        using var stop = new CancellationTokenSource();
        using var stage = FakeInstrument.OverTcp(line =>
        {
            stop.Cancel();
            return line == "*OPC?" ? null : "1\n20\n";
        });
        await using var port = new InstrumentPort(new(stage.Address));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => port.SendAsync(["*OPC?"], Long, stop.Token));

        Assert.Equal(["20"], await port.SendAsync(["POS?"], Long, default));
    }

    [Fact]
    public async Task Users_of_one_port_share_a_connection_and_its_settings_and_each_gets_its_own_reply()
    {
        using var meter = FakeInstrument.OverTcp(line => $"re {line.Trim()}\n");
        await using var ports = new InstrumentPorts();
        var first = ports.At(new(meter.Address));
        var second = ports.At(new(meter.Address + "/") { LineEnding = LineEnding.CrLf });
        string[] queries = ["A?", "B?", "C?", "D?"];

        var replies = await Task.WhenAll(queries.Select((query, k) =>
            Task.Run(() => (k % 2 == 0 ? first : second).QueryAsync(query, Long, default))));

        Assert.Equal(queries.Select(query => $"re {query}"), replies);
        Assert.All(meter.Heard, line => Assert.EndsWith("\r", line, StringComparison.Ordinal));
        Assert.Equal(1, meter.Connections);
        Assert.Throws<InputException>(() => ports.At(new(meter.Address) { LineEnding = LineEnding.Cr }));
    }

    private static async Task<string> AskUntilAnsweredAsync(InstrumentPort port, string query)
    {
        using var patience = new CancellationTokenSource(Long);
        while (true)
        {
            try
            {
                return await port.QueryAsync(query, Short, patience.Token);
            }
            catch (IOException)
            {
                // The machine is busy.
            }
        }
    }
}
