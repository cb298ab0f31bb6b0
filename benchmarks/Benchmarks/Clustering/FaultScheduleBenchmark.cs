using System.Collections.Concurrent;
using System.CommandLine;

namespace PolActors.Benchmarks.Clustering;

/// <summary>Solves one small run again and again on real processes, under seeded faults.</summary>
internal sealed class FaultScheduleBenchmark : Command
{
    public FaultScheduleBenchmark()
        : base("fault-schedules", "Whether killed, frozen and departing processes ever change a map, and their delay.")
    {
        var count = new Option<int>("--count") { DefaultValueFactory = _ => 50 };
        var atOnce = new Option<int>("--at-once") { DefaultValueFactory = _ => 3 };
        Add(count);
        Add(atOnce);
        SetAction((parsed, _) => MeasureAsync(parsed.GetValue(count), parsed.GetValue(atOnce)));
    }

    private static async Task<int> MeasureAsync(int count, int atOnce)
    {
        var folder = Directory.CreateTempSubdirectory("polactors-");
        try
        {
            var (run, singleProcess) = (Path.Combine(folder.FullName, "run"), Path.Combine(folder.FullName, "alone"));
            using var simulation = new ToolProcess("simulate", "--out", run, "--hours", "0.1");
            await simulation.WaitForSuccessAsync();
            using var reference = new ToolProcess(FaultTestCluster.MapArguments(run, singleProcess));
            await reference.LinesAsync().CountAsync();
            var expected = File.ReadAllBytes(Path.Combine(singleProcess, "map.fits"));
            var seeds = new ConcurrentQueue<int>(Enumerable.Range(1, count));
            var clusters =
                await Task.WhenAll(Enumerable.Range(0, atOnce).Select(_ => TryEachAsync(seeds, run, expected)));
            return Conclude([.. clusters.SelectMany(outcomes => outcomes)]);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task<List<FaultOutcome>> TryEachAsync(ConcurrentQueue<int> seeds, string run, byte[] expected)
    {
        using var cluster = new FaultTestCluster(run, expected);
        var outcomes = new List<FaultOutcome>();
        while (seeds.TryDequeue(out var seed))
        {
            var faults = Fault.Schedule(seed, FaultTestCluster.Iterations);
            outcomes.Add(await cluster.TryAsync(faults, $"{run}-{seed}"));
            Console.WriteLine($"seed {seed}: {string.Join(", ", faults)}: {outcomes[^1]}");
        }

        return outcomes;
    }

    private static int Conclude(FaultOutcome[] outcomes)
    {
        double[] delaysS = [.. outcomes.Where(each => each.Lost > 0).Select(each => each.LongestPauseS).Order()];
        Console.WriteLine($"{outcomes.Count(each => each.IsSame)} of {outcomes.Length} gave the same bytes; "
            + $"{outcomes.Sum(each => each.Lost)} nodes lost, "
            + $"{outcomes.Sum(each => each.HealthyLost)} of them healthy");
        if (delaysS is [.., var longestS])
        {
            Console.WriteLine(
                $"the pause at a loss: median {delaysS[delaysS.Length / 2]:0.0} s, most {longestS:0.0} s");
        }

        return outcomes.All(each => each is { IsSame: true, HealthyLost: 0 }) ? 0 : 1;
    }
}
