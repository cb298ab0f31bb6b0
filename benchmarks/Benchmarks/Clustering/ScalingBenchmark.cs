using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;

namespace PolActors.Benchmarks.Clustering;

/// <summary>Solves one run with one single-threaded process, and then with two, several times over.</summary>
internal sealed class ScalingBenchmark : Command
{
    private const int Rounds = 5;

    public ScalingBenchmark()
        : base("two-processes", "How much faster two single-threaded processes solve a day of eight channels than one.")
    {
        var hours = new Option<double>("--hours") { DefaultValueFactory = _ => 24 };
        var nside = new Option<int>("--nside") { DefaultValueFactory = _ => 128 };
        var options = new Argument<string[]>("OPTIONS") { Description = "More options for map, after --." };
        Add(hours);
        Add(nside);
        Add(options);
        SetAction((parsed, _) => MeasureAsync(
            parsed.GetValue(hours), ["--nside", $"{parsed.GetValue(nside)}", .. parsed.GetValue(options) ?? []]));
    }

    private static async Task<int> MeasureAsync(double hours, string[] options)
    {
        var folder = Directory.CreateTempSubdirectory("polactors-");
        try
        {
            var run = Path.Combine(folder.FullName, "run");
            using var simulation = new ToolProcess("simulate", "--out", run, "--hours", $"{hours}");
            await simulation.WaitForSuccessAsync();
            var rounds = new List<(Timing One, Timing Two)>();
            while (rounds.Count < Rounds)
            {
                rounds.Add((await TimeAsync(run, 1, options), await TimeAsync(run, 2, options)));
            }

            double Gain(Func<Timing, double> costS) =>
                rounds.Select(pair => costS(pair.One) / costS(pair.Two)).Median();
            var isSame = rounds.TrueForAll(pair => pair.One.Map.AsSpan().SequenceEqual(pair.Two.Map));
            Console.WriteLine($"in the median, two are {Gain(timing => timing.CommandS):0.00} times as fast over the "
                + $"command, {Gain(timing => timing.SolveS):0.00} from the first iteration to the last, and "
                + $"{Gain(timing => timing.IterationS):0.00} in an iteration");
            Console.WriteLine(isSame ? "the maps agree" : "the maps DIFFER");
            return isSame ? 0 : 1;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task<Timing> TimeAsync(string run, int processes, string[] options)
    {
        var (folder, clock, timesS) = ($"{run}-{processes}", Stopwatch.StartNew(), new List<double>());
        using var map = new ToolProcess(
            ["map", run, "--out", folder, "--threads", "1", "--local-nodes", $"{processes - 1}", .. options]);
        await foreach (var _ in map.LinesAsync().Where(line => line.StartsWith("iteration", StringComparison.Ordinal)))
        {
            timesS.Add(clock.Elapsed.TotalSeconds);
        }

        var timing = new Timing(
            clock.Elapsed.TotalSeconds,
            timesS[^1] - timesS[0],
            timesS.Skip(1).Zip(timesS, (later, earlier) => later - earlier).Median(),
            File.ReadAllBytes(Path.Combine(folder, "map.fits")));
        var summary = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "summary.json")))!;
        var movedBytes = summary["nodes"]!.AsArray().Sum(node => (long)node!["bytes_moved"]!);
        Console.WriteLine($"{processes}: {timing.CommandS:0.0} s, of which the coordinator's processor time is "
            + $"{map.ProcessorS:0.0} s; {timesS.Count} iterations of {1e3 * timing.IterationS:0.0} ms; "
            + $"{summary["pixels_observed"]} pixels; {movedBytes / 1e6:0.0} MB moved");
        return timing;
    }

    private sealed record Timing(double CommandS, double SolveS, double IterationS, byte[] Map);
}
