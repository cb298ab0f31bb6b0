using System.CommandLine;
using System.Diagnostics;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Simd;
using PolActors.Storage.Runs;

namespace PolActors.Benchmarks.Solving;

/// <summary>Times whole iterations of a real solve on one thread, and counts what they allocate.</summary>
internal sealed class IterationBenchmark : Command
{
    private const int Iterations = 12;

    public IterationBenchmark()
        : base("iteration", "The cost of one iteration, beside the C baseline's.")
    {
        var run = new Argument<string>("RUN");
        var nside = new Option<int>("--nside") { DefaultValueFactory = _ => 512 };
        var baseline = new Option<string>("--baseline")
        {
            DefaultValueFactory = _ => new Reference(Reference.DefaultFolder).BaselinePath,
        };
        Add(run);
        Add(nside);
        Add(baseline);
        SetAction(parsed => MeasureAsync(
            parsed.GetRequiredValue(run), parsed.GetValue(nside), parsed.GetRequiredValue(baseline)));
    }

    private static void PrintParts(ChunkedRun run, MapResult result, double wholeS)
    {
        var timer = new IterationParts(run);
        var parts = timer.Measure(result.Chunks);
        foreach (var (name, seconds) in parts.Append(("the rest", wholeS - parts.Sum(part => part.Seconds))))
        {
            Console.WriteLine($"  {name}: {1e3 * seconds:0.0} ms, {100 * seconds / wholeS:0}%");
        }

        var (used, peak) = (timer.TableBytes / wholeS, IterationParts.ReadBandwidth());
        Console.WriteLine(
            $"it reads at most {timer.TableBytes / 1e6:0} MB of tables, at {used / 1e9:0.0} GB/s: "
            + $"{100 * used / peak:0}% of the {peak / 1e9:0.0} GB/s that one thread can read");
    }

    private static async Task MeasureAsync(string runPath, int nside, string baselinePath)
    {
        using var streams = RunStreams.Open(runPath);
        var run = new ChunkedRun(streams, nside, ChunkRange.Cover(streams));
        var (bestS, minBytes, start, allocated) = (double.PositiveInfinity, long.MaxValue, 0L, 0L);
        var options = new SolveOptions { Passes = 1, Tolerance = 0, MaxIterations = Iterations };
        var result = await MapSolve.RunAsync(new SerialRunner(run), options, _ =>
        {
            bestS = Math.Min(bestS, Stopwatch.GetElapsedTime(start).TotalSeconds);
            minBytes = Math.Min(minBytes, GC.GetAllocatedBytesForCurrentThread() - allocated);
            (start, allocated) = (Stopwatch.GetTimestamp(), GC.GetAllocatedBytesForCurrentThread());
        });

        var ownNs = 1e9 * bestS / (streams.SampleCount * run.ChannelCount);
        Console.WriteLine(
            $"an iteration: {ownNs:0.00} ns a sample with {Lanes.Native} lanes; {minBytes} bytes allocated");
        PrintParts(run, result, bestS);
        if (File.Exists(baselinePath))
        {
            var baselineNs = Baseline.MeasureNs(baselinePath);
            Console.WriteLine(
                $"the baseline: {baselineNs:0.00} ns a sample, which is {baselineNs / ownNs:0.0} times as long");
        }
    }
}
