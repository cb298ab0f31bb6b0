using System.CommandLine;
using MathNet.Numerics.Statistics;

namespace PolActors.Benchmarks.Recovery;

/// <summary>Benches random boards, and tabulates the readings against the truth.</summary>
internal sealed class RecoveryBenchmark : Command
{
    public RecoveryBenchmark()
        : base("recovery", "How near the bench comes to random boards' parameters, and whether its errors are honest.")
    {
        var boards = new Option<int>("--boards") { DefaultValueFactory = _ => 100 };
        var seed = new Option<long>("--seed") { DefaultValueFactory = _ => 1, Description = "Of the first board." };
        Add(boards);
        Add(seed);
        SetAction((parsed, _) => MeasureAsync(parsed.GetValue(boards), parsed.GetValue(seed)));
    }

    private static async Task<int> MeasureAsync(int boards, long firstSeed)
    {
        var trials = new Recovered[boards][];
        await Parallel.ForAsync(0, boards, async (board, _) =>
            trials[board] = await RecoveryTrial.RunAsync(firstSeed + board));

        var readings = trials.SelectMany(trial => trial).ToList();
        Console.WriteLine("| Quantity | Limit | Within it | Rms miss | Worst miss | Within the stated error |");
        Console.WriteLine("| --- | --- | --- | --- | --- | --- |");
        foreach (var tolerance in RecoveryTrial.Tolerances.Intersect(readings.Select(each => each.Tolerance)))
        {
            var (alike, unit) = (readings.FindAll(each => each.Tolerance == tolerance), tolerance.Unit);
            var misses = alike.Select(each => Math.Abs(each.Miss)).Where(double.IsFinite).DefaultIfEmpty(double.NaN);
            Console.WriteLine($"| `{tolerance.Quantity}` | {tolerance.Max}{unit} "
                + $"| {alike.Count(each => each.IsWithin)} of {alike.Count} | {misses.RootMeanSquare():g2}{unit} "
                + $"| {misses.Max():g2}{unit} | {(double)alike.Count(each => each.IsCovered) / alike.Count:0%} |");
        }

        var beyond = readings.FindAll(each => !each.IsWithin);
        beyond.ForEach(each => Console.WriteLine($"Seed {each.Seed}, channel {each.Channel}: {each.Tolerance.Quantity} "
            + $"is out by {each.Miss:g3} ± {each.Error:g2}{each.Tolerance.Unit}. {each.Problem}"));
        Console.WriteLine($"{Environment.CpuUsage.TotalTime.TotalSeconds:0} s of processor time");
        return beyond.Count == 0 ? 0 : 1;
    }
}
