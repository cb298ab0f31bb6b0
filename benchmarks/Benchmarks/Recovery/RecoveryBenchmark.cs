using System.CommandLine;
using MathNet.Numerics.Statistics;

namespace PolActors.Benchmarks.Recovery;

/// <summary>Benches random boards, and tabulates the readings against the truth.</summary>
internal sealed class RecoveryBenchmark : Command
{
    public RecoveryBenchmark()
        : base("recovery", "How near the bench comes to random boards' parameters, and whether its stated errors hold.")
    {
        var boards = new Option<int>("--boards") { DefaultValueFactory = _ => 100 };
        var seed = new Option<long>("--seed") { DefaultValueFactory = _ => 1, Description = "Of the first board." };
        Add(boards);
        Add(seed);
        SetAction((parsed, _) => MeasureAsync(parsed.GetValue(boards), parsed.GetValue(seed)));
    }

    private static async Task<int> MeasureAsync(int boards, long firstSeed)
    {
        var trials = new RecoveredValue[boards][];
        await Parallel.ForAsync(0, boards, async (board, _) =>
            trials[board] = await RecoveryTrial.RunAsync(firstSeed + board));

        var readings = trials.SelectMany(trial => trial).ToList();
        Console.WriteLine("| Quantity | Limit | Within it | Rms error | Worst error | Within the stated error |");
        Console.WriteLine("| --- | --- | --- | --- | --- | --- |");
        foreach (var tolerance in RecoveryTrial.Tolerances.Intersect(readings.Select(each => each.Tolerance)))
        {
            var (rows, unit) = (readings.FindAll(each => each.Tolerance == tolerance), tolerance.Unit);
            var deviations =
                rows.Select(each => Math.Abs(each.Deviation)).Where(double.IsFinite).DefaultIfEmpty(double.NaN);
            Console.WriteLine($"| `{tolerance.Quantity}` | {tolerance.Max}{unit} "
                + $"| {rows.Count(each => each.IsWithin)} of {rows.Count} | {deviations.RootMeanSquare():g2}{unit} "
                + $"| {deviations.Max():g2}{unit} | {(double)rows.Count(each => each.IsCovered) / rows.Count:0%} |");
        }

        var failed = readings.FindAll(each => !each.IsWithin);
        failed.ForEach(
            each => Console.WriteLine($"Seed {each.Seed}, channel {each.Channel}: {each.Tolerance.Quantity} "
            + $"is out by {each.Deviation:g3} ± {each.Error:g2}{each.Tolerance.Unit}. {each.Problem}"));
        Console.WriteLine($"{Environment.CpuUsage.TotalTime.TotalSeconds:0} s of processor time");
        return failed.Count == 0 ? 0 : 1;
    }
}
