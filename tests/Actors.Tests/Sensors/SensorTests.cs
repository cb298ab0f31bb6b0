using System.Diagnostics;
using System.Threading.Channels;
using PolActors.Actors.Live;
using PolActors.Actors.Sensors;
using PolActors.Actors.Tests.Acquisition;
using PolActors.Protocols.Scpi;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Tests.Sensors;

public sealed class SensorTests : IAsyncLifetime, IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly InstrumentPorts _ports = new();
    private readonly Channel<SensorNotice> _notices = Channel.CreateUnbounded<SensorNotice>();
    private readonly CancellationTokenSource _patience = new(ChildProcess.Timeout);
    private readonly Stopwatch _linkClock = Stopwatch.StartNew();

    [Fact]
    public async Task A_sensor_that_is_absent_comes_dies_and_comes_back_is_flagged_meanwhile_and_warned_of_once()
    {
        var absent = FakeInstrument.OverTcp(_ => null);
        absent.Dispose();
        await using var sensors = await StartAsync(Table("T", absent.Address, "every_s = 0.05\ntimeout_s = 60"));
        var warning = await NextNoticeAsync();

        foreach (var kelvin in new[] { 4, 77 })
        {
            using (FakeInstrument.OverTcp(_ => $"{kelvin} K\n", new Uri(absent.Address).Port))
            {
                await UntilAsync(sensors, 0, kelvin);
            }

            await UntilAsync(sensors, 0, double.NaN);
        }

        Assert.True(warning.IsWarning);
        Assert.Contains(
            $"T is flagged until it gives a reading: {absent.Address}", warning.Text, StringComparison.Ordinal);
        Assert.False((await NextNoticeAsync()).IsWarning);
        Assert.Equal(0, _notices.Reader.Count);
    }

    [Fact]
    public async Task A_sensor_that_hangs_is_flagged_long_before_its_timeout_and_one_in_overload_spares_the_others()
    {
        var hangs = false;
        using var meter = FakeInstrument.OverTcp(line =>
            Volatile.Read(ref hangs) ? null : line == "A?" ? "9.9e37\n" : "4\n");
        const string Keys = "every_s = 0.05\ntimeout_s = 86400";
        await using var sensors = await StartAsync(Table("A", meter.Address, Keys) + Table("B", meter.Address, Keys));

        Assert.Contains("overload", (await NextNoticeAsync()).Text, StringComparison.Ordinal);
        await UntilAsync(sensors, 1, 4);
        Assert.Equal(double.NaN, ValueNow(sensors, 0));
        Volatile.Write(ref hangs, true);

        await UntilAsync(sensors, 1, double.NaN);
    }

    [Fact]
    public async Task A_query_that_is_ignored_is_flagged_and_the_port_s_other_sensor_is_read_again()
    {
        var kelvin = 4;
        using var meter = FakeInstrument.OverTcp(line => line == "A?" ? $"{Volatile.Read(ref kelvin)}\n" : null);
        const string Keys = "every_s = 0.05\ntimeout_s = 0.2";
        await using var sensors = await StartAsync(Table("A", meter.Address, Keys) + Table("B", meter.Address, Keys));

        while (!(await NextNoticeAsync()).Text.Contains("sensor B is flagged", StringComparison.Ordinal))
        {
            // A busy machine may make the other miss its timeout first.
        }

        Volatile.Write(ref kelvin, 77);

        await UntilAsync(sensors, 0, 77);
        Assert.Equal(double.NaN, ValueNow(sensors, 1));
    }

    [Fact]
    public void A_slow_sensor_has_its_place_across_a_gap_and_is_shown_until_it_is_overdue_and_no_longer()
    {
        var (log, board) = (new SensorLog(), ScriptedSource.Board);
        log.Add(4, fromS: 1000.5, untilS: 1300.5);
        log.Add(77, fromS: 1200.255, untilS: 1500.255);
        var timeline = new SensorTimeline([log], board.SampleRateHz);
        board = board with { InstrumentToml = InstrumentOf(Table("T", "COM1", "every_s = 300")).Item2 };
        using (var writer = new RunWriter(_folder["run"], board, "port", sensors: timeline.Read))
        {
            timeline.Reach(1, timeS: 1000);
            writer.Append(ScriptedSource.Block(0, 1));
            timeline.Reach(30_001, timeS: 1300);
            writer.AppendLost(29_999);
            writer.Append(ScriptedSource.Block(0, 1));
            writer.AppendLost(30_000);
        }

        using var run = GrowingRun.Open(_folder["run"]);
        var field = new LiveField(Assert.Single(run.Fields));
        long[] lengths = [10, 20_026, 20_027, 50_026, 50_027];
        Assert.Equal([null, 4, 77, 77, null], lengths.Select(length => field.ReadingAt(length).Value));
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync() => await _ports.DisposeAsync();

    public void Dispose()
    {
        _patience.Dispose();
        _folder.Dispose();
    }

    private static string Table(string name, string port, string keys) =>
        $"[[sensor]]\nname = '{name}'\nport = '{port}'\nquery = '{name}?'\n{keys}\n";

    private static (string, string) InstrumentOf(string tables) => ("own.toml", $"sample_rate_hz = 100\n{tables}");

    private Task<SensorSet> StartAsync(string tables) =>
        SensorSet.StartAsync(InstrumentOf(tables), _ports, notice => _notices.Writer.TryWrite(notice));

    private ValueTask<SensorNotice> NextNoticeAsync() => _notices.Reader.ReadAsync(_patience.Token);

    private double ValueNow(SensorSet sensors, int sensor) =>
        sensors.Logs[sensor].ValueAt(sensors.TimeOf(_linkClock.Elapsed));

    /// <summary>A log gives no event to wait on.</summary>
    private async Task UntilAsync(SensorSet sensors, int sensor, double value)
    {
        while (!ValueNow(sensors, sensor).Equals(value))
        {
            await Task.Delay(10, _patience.Token);
        }
    }
}
