using PolActors.Cli.Terminal;

namespace PolActors.Cli.Tests.Commands;

public sealed class NewUserTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task Init_never_overwrites_and_names_its_kinds()
    {
        var path = _folder.Write("mine.toml", "mine");

        (await Tool.RunAsync("init", "plan", "--out", path)).AssertRefused("mine.toml", "--out");
        (await Tool.RunAsync("init", "board", "--out", _folder["new.toml"])).AssertRefused("instrument, text, plan");

        Assert.Equal("mine", await File.ReadAllTextAsync(Assert.Single(Directory.GetFiles(_folder.Path))));
    }

    [Theory]
    [InlineData("--rate")]
    [InlineData("--baud")]
    public async Task A_serial_option_is_refused_with_grpc(string option) =>
        (await Tool.RunAsync("acquire", "--grpc", "http://127.0.0.1:0", option, "9600", "--out", _folder["run"]))
            .AssertRefused(option, "serial line");

    [Fact]
    public async Task A_map_passes_over_damaged_notes_and_clears_only_earlier_null_tests()
    {
        (await Tool.RunAsync("simulate", "--instrument", "starter", "--hours", "0.1", "--out", _folder["run"]))
            .AssertExit();
        _folder.Write("run/notes.json", "[{");
        var (earlier, own) = (_folder.Write("maps/null-channels-2.fits", ""), _folder.Write("maps/null-mine.fits", ""));

        var mapped = await Tool.RunAsync("map", _folder["run"], "--out", _folder["maps"], "--nside", "16");

        Assert.Contains("no notes", mapped.AssertExit().Error);
        Assert.Equal((false, true), (File.Exists(earlier), File.Exists(own)));
    }

    [Fact]
    public void A_log_shows_a_stage_only_to_break_a_silence()
    {
        using var log = new StringWriter { NewLine = "\n" };
        var clock = new SetClock();
        using var display = new ProgressLines(log, clock);

        display.Stage("pointing", 0);
        clock.Seconds = 6;
        display.Stage("pointing", 0.5);
        display.Stage("noise 1", 0);
        clock.Seconds = 12;
        display.Stage("noise 1", 1);

        Assert.Equal("pointing: 50%\n", log.ToString());
    }

    public void Dispose() => _folder.Dispose();

    private sealed class SetClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
