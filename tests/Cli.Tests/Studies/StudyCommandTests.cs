using System.Text.Json.Nodes;
using PolActors.Studies.Convergence;
using PolActors.Studies.Running;

namespace PolActors.Cli.Tests.Studies;

public sealed class StudyCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("convergence")]
    [InlineData("modulation")]
    public async Task A_study_of_the_map_maker_holds_and_leaves_only_its_results(string name)
    {
        (await Tool.RunAsync("study", name, "--out", _folder.Path)).AssertExit(0);

        Assert.Equal(
            ["report.html", "study.json"],
            Directory.GetFileSystemEntries(_folder.Path).Select(Path.GetFileName).Order());
        Assert.All(Json()["claims"]!.AsArray(), claim => Assert.True((bool)claim!["holds"]!));
        Assert.DoesNotContain("Nothing to plot", Report(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_misspelt_study_is_refused_with_the_nearest_name() =>
        (await Tool.RunAsync("study", "modulaton", "--out", _folder.Path)).AssertRefused("Did you mean \"modulation\"");

    [Fact]
    public void One_failed_claim_is_the_verdict_of_every_view()
    {
        Claim[] claims =
            [new("a < b", "1 and 2", true), new("b < a", "2 and 1", false) { Values = [("x", double.NaN)] }];
        using var terminal = new StringWriter();

        new StudyOutput(new ConvergenceStudy(), new StudyResult("", claims, []), 1, false)
            .Write(_folder.Path, terminal);

        Assert.False((bool)Json()["holds"]!);
        Assert.Null(Json()["claims"]![1]!["values"]!["x"]);
        Assert.Matches(@"(?s)verdict bad.*1 of 2 claims fails.*<li>b &lt; a</li>.*<table", Report());
        Assert.Contains("FAILS: b < a", terminal.ToString(), StringComparison.Ordinal);
    }

    private JsonNode Json() => JsonNode.Parse(File.ReadAllText(Path.Combine(_folder.Path, "study.json")))!;

    private string Report() => File.ReadAllText(Path.Combine(_folder.Path, "report.html"));
}
