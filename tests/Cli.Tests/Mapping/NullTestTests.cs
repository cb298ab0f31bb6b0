using System.Text.Json;
using System.Text.RegularExpressions;

namespace PolActors.Cli.Tests.Mapping;

public sealed class NullTestTests(SimulatedRun run) : IClassFixture<SimulatedRun>, IDisposable
{
    private readonly TempFolder _folder = new();

    private string Out => Path.Combine(_folder.Path, "out");

    [Theory]
    [InlineData(false, "passed")]
    [InlineData(true, "failed")]
    public async Task A_test_is_in_the_files_the_verdict_and_the_exit_status(bool hasWrongLag, string outcome)
    {
        var instrument = Path.Combine(_folder.Path, "instrument.toml");
        var text = await File.ReadAllTextAsync(Path.Combine(run.Path, "instrument.toml"));
        var wrong = Regex.Replace(text, "time_constants_s = .*", "time_constants_s = [1.0]");
        await File.WriteAllTextAsync(instrument, hasWrongLag ? wrong : text);

        var result = await Tool.RunAsync(Map("--null-tests", "scan", "--instrument", instrument));

        result.AssertExit(hasWrongLag ? 1 : 0);
        Assert.StartsWith(hasWrongLag ? "Null test failed: scan" : "Converged, and passed", result.Output);
        using var summary = JsonDocument.Parse(await File.ReadAllTextAsync(Path.Combine(Out, "summary.json")));
        var test = summary.RootElement.GetProperty("null_tests").EnumerateArray().Single();
        Assert.Equal(outcome, test.GetProperty("outcome").GetString());
        Assert.True(File.Exists(Path.Combine(Out, test.GetProperty("file").GetString()!)));
        Assert.Contains("Difference by scan", await File.ReadAllTextAsync(Path.Combine(Out, "report.html")));
    }

    [Theory]
    [InlineData("--null-tests", "time,scna", "\"scna\"")]
    [InlineData("--null-channels", "nobody", "\"nobody\"")]
    public async Task A_test_that_cannot_be_made_is_refused_before_any_work(string option, string value, string named)
    {
        var result = (await Tool.RunAsync(Map(option, value))).AssertExit(2);

        Assert.Contains(named, result.Error);
        Assert.False(Directory.Exists(Out));
    }

    public void Dispose() => _folder.Dispose();

    private string[] Map(params string[] options) => ["map", run.Path, "--out", Out, "--nside", "128", .. options];
}
