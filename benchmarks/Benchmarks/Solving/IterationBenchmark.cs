using System.CommandLine;
using System.Diagnostics;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Solving;
using PolActors.Protocols.Runs;
using PolActors.Readout.Vectors;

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
        var baseline = new Option<string>("--baseline") { DefaultValueFactory = _ => "../shared/reference/baseline.c" };
        Add(run);
        Add(nside);
        Add(baseline);
        SetAction(
            parsed => Measure(parsed.GetRequiredValue(run), parsed.GetValue(nside), parsed.GetRequiredValue(baseline)));
    }

    private static void Measure(string runPath, int nside, string baselinePath)
    {
        using var streams = RunStreams.Open(runPath);
        var run = new ChunkedRun(streams, nside, ChunkRange.Cover(streams));
        var solve = new MapSolve(run, new() { Passes = 1, Tolerance = 0, MaxIterations = Iterations });
        var (workspace, total, budget) = (new Workspace(run), new StepTotal(), new CacheBudget(long.MaxValue));
        Chunk[] chunks = [.. run.Ranges.Select((_, index) => new Chunk(run, index, budget))];
        var (bestS, leastBytes) = (double.PositiveInfinity, long.MaxValue);
        while (solve.Step is { } step)
        {
            var (start, allocated) = (Stopwatch.GetTimestamp(), GC.GetAllocatedBytesForCurrentThread());
            total.Begin(step);
            foreach (var chunk in chunks)
            {
                total.Add(chunk.Perform(step, workspace));
            }

            solve.Complete(total);
            if (step is ProductStep)
            {
                bestS = Math.Min(bestS, Stopwatch.GetElapsedTime(start).TotalSeconds);
                leastBytes = Math.Min(leastBytes, GC.GetAllocatedBytesForCurrentThread() - allocated);
            }
        }

        var ownNs = 1e9 * bestS / (streams.SampleCount * run.ChannelCount);
        Console.WriteLine(
            $"an iteration: {ownNs:0.00} ns a sample with {Lanes.Native} lanes; {leastBytes} bytes allocated");
        if (File.Exists(baselinePath))
        {
            var baselineNs = Baseline.MeasureNs(baselinePath);
            Console.WriteLine(
                $"the baseline: {baselineNs:0.00} ns a sample, which is {baselineNs / ownNs:0.0} times as long");
        }
    }
}
