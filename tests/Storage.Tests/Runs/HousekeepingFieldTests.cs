using PolActors.Protocols.Boards;
using PolActors.Storage.Inputs;
using PolActors.Storage.Runs;

namespace PolActors.Storage.Tests.Runs;

public sealed class HousekeepingFieldTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.PyGetData)]
    public async Task GetData_reads_the_clock_and_a_thermometer_s_unit()
    {
        const string Script = """
            import json, sys, pygetdata as gd
            run = gd.dirfile(sys.argv[1], gd.RDONLY)
            assert run.get_string("T/units") == "°C \"#1\"".encode()
            print(json.dumps(list(run.getdata("UNIX_TIME", gd.FLOAT64))))
            """;
        var startS = (Record("T", "[[field]]\nname = 'T'\nunit = '°C \"#1\"'") - DateTime.UnixEpoch).TotalSeconds;

        var seconds = await Python.JsonAsync<double[]>(Script, Run);

        Assert.Equal([0, 0.25, 0.5], seconds.Select(each => Math.Round(each - startS, 5)));
    }

    [Theory]
    [InlineData("T", false)]
    [InlineData("UNIX_TIME", true)]
    public void A_board_s_own_clock_comes_first_and_ours_is_read_only_when_named(string column, bool isOwn)
    {
        Record(column, $"[[field]]\nname = '{column}'");

        using var all = Input.Open(Run);
        using var named = Input.Open(Run, fields: ["UNIX_TIME"]);
        Assert.Equal(isOwn, all.Fields.Any(field => field.Name == "UNIX_TIME"));
        Assert.Equal(isOwn, named.ReadAllMasked(named.Fields[0])[1] == 8);
    }

    [Fact]
    public void A_column_that_is_declared_a_field_is_no_channel_whatever_the_board_calls_it()
    {
        Record("T/1", "[[field]]\nname = 'T/1'\nunit = 'K'\n[[alarm]]\nfield = 'T/1'\nmax = 1");

        using var run = GrowingRun.Open(Run);
        Assert.Equal(["A"], run.Channels.Select(channel => channel.Name));
        Assert.Equal([("T_1", "K")], run.Fields.Select(field => (field.Name, field.Unit)));
        Assert.Equal("T_1", run.Instrument.Alarms[0].Subject);
    }

    [Fact]
    public void Another_program_s_slow_thermometer_and_clock_keep_their_own_rates()
    {
        _folder.Write("run/format", "A RAW UINT8 4\nT RAW UINT8 1\nT/units STRING K\nUNIX_TIME LINCOM 1 INDEX 1 1e9\n");
        _folder.Write("run/A", "abcdefgh");
        _folder.Write("run/T", "01");
        _folder.Write("run/instrument.toml", "sample_rate_hz = 4\n[[channel]]\nname = 'A'");

        using var run = GrowingRun.Open(Run);
        var thermometer = run.Fields[0];
        Assert.Equal((8, 4), (run.SampleCount, run.Channels[0].RateHz));
        Assert.Equal(("K", 1, 2), (thermometer.Unit, thermometer.RateHz, thermometer.CountIn(8)));
        Assert.Equal(new DateTime(2001, 9, 9, 1, 46, 40, DateTimeKind.Utc), run.StartUtc);
    }

    private DateTime Record(string column, string tables)
    {
        BoardColumn[] columns =
            [new("A", SampleType.F64, ColumnRole.Channel), new(column, SampleType.F64, ColumnRole.Channel)];
        using var writer = new RunWriter(Run, new("1", 4, columns, $"sample_rate_hz = 4\n{tables}"), "port");
        var block = new SampleBlock(columns, 0, 3);
        block.Write(1, [7, 8, 9]);
        writer.Append(block);
        return writer.Link.StartedUtc;
    }
}
