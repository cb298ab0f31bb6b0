using System.Text.Json.Nodes;
using PolActors.Studies.Photons;
using PolActors.Studies.Running;

namespace PolActors.Cli.Tests.Releases;

/// <summary>The results that only users' scripts read still have all that the first release put in them.</summary>
public sealed class ResultKeysTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("polarization", "sweep.csv")]
    [InlineData("transfer", "bode.csv")]
    public async Task Of_a_fit(string kind, string table) => FirstRelease.AssertKeysRemain(
        $"fit-{kind}.json", await OutputOfAsync("fit", kind, FirstRelease.PathOf(table), "--json"));

    [Fact]
    public async Task Of_a_noise_budget() =>
        FirstRelease.AssertKeysRemain("sensitivity.json", await OutputOfAsync("sensitivity", "--json"));

    [Fact]
    public async Task Of_a_map_and_of_noise()
    {
        var (run, instrument) = (_folder["run"], FirstRelease.PathOf("survey.toml"));
        await OutputOfAsync("simulate", "--instrument", instrument, "--hours", "0.25", "--out", run);

        await OutputOfAsync("map", run, "--nside", "2", "--out", _folder["map"]);
        await OutputOfAsync("noise", run, "--out", _folder["noise"]);

        FirstRelease.AssertKeysRemain("map/summary.json", File.ReadAllText(_folder["map/summary.json"]));
        FirstRelease.AssertKeysRemain("noise.json", File.ReadAllText(_folder["noise/noise.json"]));
    }

    [Fact]
    public void Of_a_study()
    {
        var values = JsonNode.Parse(FirstRelease.TextOf("study.json"))!["claims"]![0]!["values"]!.AsObject();
        var claim = new Claim("a < b", "1 and 2", true) { Values = [.. values.Select(value => (value.Key, 1.0))] };

        new StudyOutput(new PhotonNoiseStudy(), new StudyResult("", [claim], []), 1, false)
            .Write(_folder.Path, TextWriter.Null);

        FirstRelease.AssertKeysRemain("study.json", File.ReadAllText(_folder["study.json"]));
    }

    private static async Task<string> OutputOfAsync(params string[] arguments) =>
        (await Tool.RunAsync(arguments)).AssertExit().Output;
}
