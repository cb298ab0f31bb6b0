using PolActors.Protocols.Boards;
using PolActors.Readout;
using PolActors.Storage.Inputs;
using PolActors.Storage.Runs;
using PolActors.Storage.Tests.Dirfiles;
using PolActors.Storage.Tests.Output;

namespace PolActors.Storage.Tests.Runs;

/// <summary>The sensor reads the number of the board's sample, and fails from 2,000 to 3,000.</summary>
public sealed class SensorFieldTests : IDisposable
{
    private const string Sensor = "[[sensor]]\nname = 'T'\nport = '/dev/secret'\nquery = 'T?'\nunit = 'K'\n";

    private readonly TempFolder _folder = new();

    [TheoryNeeding(Needs.PyGetData)]
    [InlineData(1000, 1, "")]
    [InlineData(2000, 100, "[[field]]\nname = 'T'\nunit = 'K'")]
    [InlineData(100_000, 1000, "")]
    [InlineData(5000, 100, "[[channel]]\nname = 'A'\ndemodulate = { frequency_hz = 500, rate_hz = 50 }")]
    public async Task A_sensor_keeps_step_with_the_board_and_costs_little_beside_a_fast_one(
        int rateHz, int stride, string more)
    {
        var board = BoardAt(rateHz, Sensor + more);
        using (var writer = new RunWriter(_folder["run"], board, "port", sensors: Read))
        {
            writer.Append(new SampleBlock(board.Columns, 0, 1234));
            writer.Flush();
            writer.AppendLost(4000);
            writer.Append(new SampleBlock(board.Columns, 0, 4766));
        }

        var expected = Expected(10_000, stride);
        var fields = await GetData.ReadAsync(_folder["run"]);
        Assert.Equal(expected, fields["T"]);
        Assert.Equal(expected.Select(value => double.IsNaN(value) ? 1.0 : 0), fields["T_FLAG"]);
        Assert.Equal(10_000, fields["A_RAW"].Length);

        using var run = GrowingRun.Open(_folder["run"]);
        var (signal, values) = (run.Fields[0], new double[expected.Length]);
        signal.Read(0, values);
        Assert.Equal(("T", "K", (double)rateHz / stride), (signal.Name, signal.Unit, signal.RateHz));
        Assert.Equal(expected, values);
        Assert.Equal("A", Assert.Single(run.Channels).Name);
    }

    [Fact]
    public async Task A_slower_field_is_whole_in_a_run_that_grows_and_ends_with_the_others_after_a_power_cut()
    {
        await using var volume = new SimulatedVolume();
        var (board, path) = (BoardAt(2000, Sensor), Path.Combine(volume.Root, "run"));
        using var writer = new RunWriter(path, board, "port", disk: volume, sensors: Read);
        writer.Append(new SampleBlock(board.Columns, 0, 250));
        writer.Sync();
        var hold = volume.HoldSyncs();
        writer.Append(new SampleBlock(board.Columns, 0, 777));
        writer.Flush();

        using var growing = Input.Open(path);
        using var cut = Input.Open(Path.Combine(volume.CutPower(), "run"));
        hold.SetResult();

        Assert.Empty(growing.Warnings);
        Assert.Equal(Expected(1027, 100), growing.ReadAllMasked(growing.Field("T")));
        Assert.Equal(Expected(250, 100), cut.ReadAllMasked(cut.Field("T")));
    }

    [Fact]
    public void A_board_s_own_sensors_make_no_field_and_their_ports_are_not_kept()
    {
        using (var writer = new RunWriter(_folder["run"], BoardAt(60, Sensor), "port"))
        {
            Assert.True(writer.HasUnpolledSensors);
        }

        Assert.False(File.Exists(_folder["run/T"]));
        Assert.DoesNotContain("secret", File.ReadAllText(_folder["run/instrument.toml"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_sensor_cannot_take_the_name_of_a_column()
    {
        var board = BoardAt(60, Sensor.Replace("'T'", "'A'", StringComparison.Ordinal));

        var error = Assert.Throws<InputException>(() => new RunWriter(_folder["run"], board, "port", sensors: Read));

        Assert.Contains("Rename the sensor", error.Message, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    private static double Read(int sensor, long sample) => sample is >= 2000 and < 3000 ? double.NaN : sample;

    private static double[] Expected(int samples, int stride) =>
        [.. Enumerable.Range(0, samples / stride).Select(k => Read(0, k * stride))];

    private static BoardDescription BoardAt(int rateHz, string tables) =>
        new("", rateHz, [new("A", SampleType.I16, ColumnRole.Channel)], $"sample_rate_hz = {rateHz}\n{tables}");
}
