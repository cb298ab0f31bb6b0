using System.Text.Json;

namespace PolActors.Cli.Tests.Mapping;

public sealed class MapTests(SimulatedRun run) : IClassFixture<SimulatedRun>, IDisposable
{
    private readonly TempFolder _folder = new();

    private string Out => Path.Combine(_folder.Path, "out");

    [Fact]
    public async Task Any_number_of_threads_gives_the_same_bytes()
    {
        (await MapAsync("--chunk-seconds", "150", "--threads", "1")).AssertExit();
        var alone = await File.ReadAllBytesAsync(Path.Combine(Out, "map.fits"));

        (await MapAsync("--chunk-seconds", "150", "--threads", "3")).AssertExit();

        Assert.Equal(alone, await File.ReadAllBytesAsync(Path.Combine(Out, "map.fits")));
    }

    [Fact]
    public async Task A_solve_that_runs_out_of_iterations_says_so_and_still_writes_its_files()
    {
        var result = (await MapAsync("--passes", "2", "--max-iterations", "2", "--tolerance", "0")).AssertExit(1);

        using var summary = JsonDocument.Parse(await File.ReadAllTextAsync(Path.Combine(Out, "summary.json")));
        Assert.False(summary.RootElement.GetProperty("converged").GetBoolean());
        Assert.Equal(4, summary.RootElement.GetProperty("iterations").GetInt32());
        Assert.Equal(
            ["iteration 1 ", "iteration 2 ", "iteration 3 ", "iteration 4 "],
            result.Error.Split('\n').Where(line => line.Contains("iteration")).Select(line => line[..12]));
        Assert.Contains("Not converged", result.Output);
        Assert.True(File.Exists(Path.Combine(Out, "map.fits")));
    }

    [Theory]
    [InlineData("ra = \"RA\"", "ra = \"RAA\"", "\"RAA\"", "RA")]
    [InlineData("angle_deg", "angel_deg", "angel_deg", "angle_deg")]
    public async Task A_mistake_in_the_instrument_is_named_with_its_cure(
        string right, string wrong, string named, string cure)
    {
        var path = Path.Combine(_folder.Path, "typo.toml");
        var text = await File.ReadAllTextAsync(Path.Combine(run.Path, "instrument.toml"));
        await File.WriteAllTextAsync(path, text.Replace(right, wrong));

        (await MapAsync("--instrument", path)).AssertRefused("typo.toml", named, cure);

        Assert.False(Directory.Exists(Out));
    }

    [Fact]
    public async Task An_nside_that_is_no_power_of_two_or_does_not_fit_is_refused()
    {
        (await Tool.RunAsync("map", run.Path, "--out", Out, "--nside", "100")).AssertRefused("power of two");

        var tooFine = await Tool.RunAsync("map", run.Path, "--out", Out, "--nside", "8192", "--memory-mb", "130");

        Assert.Contains("lower --nside", tooFine.AssertExit(2).Error);
        Assert.Empty(Directory.GetFiles(Out));
    }

    public void Dispose() => _folder.Dispose();

    private Task<ProcessResult> MapAsync(params string[] options) =>
        Tool.RunAsync(["map", run.Path, "--out", Out, "--nside", "32", .. options]);
}
