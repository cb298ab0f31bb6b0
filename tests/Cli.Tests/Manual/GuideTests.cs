namespace PolActors.Cli.Tests.Manual;

public sealed class GuideTests : IDisposable
{
    private readonly Reader _reader = new();

    [FactNeeding(Needs.Linux)]
    public async Task The_bench_guide_passes_a_board_and_then_fails_it_on_a_tighter_limit()
    {
        await _reader.FollowAsync("docs/guides/bench.md");

        Assert.Equal("pass", (string?)_reader.Json("result/results.json")["outcome"]);
        Assert.Equal("fail", (string?)_reader.Json("rejudged/results.json")["outcome"]);
    }

    [FactNeeding(Needs.Linux)]
    public async Task The_lab_guide_records_a_text_board_and_finds_its_noise()
    {
        await _reader.FollowAsync("docs/guides/lab-run.md");

        Assert.Equal(30_000, (int)_reader.Json("run/link.json")["frames_received"]!);
        Assert.InRange(
            (double)_reader.Json("noise/noise.json")["channels"]!["A"]!["net_k_per_rthz"]!, 0.95e-3, 1.05e-3);
        Assert.Equal(30_001, File.ReadLines(_reader.Folder["run.csv"]).Count());
    }

    [FactNeeding(Needs.Linux, "python:serial")]
    public async Task The_testing_guide_counts_the_faults_and_its_python_test_passes()
    {
        const string Page = "docs/guides/testing.md";
        await _reader.FollowAsync(Page);
        _reader.Folder.Write("test_board.py", new ManualPage(Page).Blocks("python").Single());

        var python = await _reader.RunAsync(Python.Path, "-B", "-m", "unittest", "test_board");

        Assert.Contains("Ran 1 test", python.AssertExit().Error);
        Assert.InRange((int)_reader.Json("run/link.json")["frames_lost"]!, 1, 1000);
    }

    [FactNeeding(Needs.Unix, Needs.Healpy)]
    public async Task The_map_guide_makes_a_map_that_healpy_reads()
    {
        const string Page = "docs/guides/maps.md";
        await _reader.FollowAsync(Page);

        var python = await _reader.RunAsync(Python.Path, "-c", new ManualPage(Page).Blocks("python").Single());

        Assert.StartsWith($"{_reader.Json("maps/summary.json")["pixels_solved"]} pixels", python.AssertExit().Output);
    }

    public void Dispose() => _reader.Dispose();
}
