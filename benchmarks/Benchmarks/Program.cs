using System.CommandLine;
using PolActors.Benchmarks.Emulating;
using PolActors.Benchmarks.Solving;

var root = new RootCommand("Measures PolActors. Each figure that matters is a ratio taken in one run.")
{
    new FaultyDayBenchmark(),
    new IterationBenchmark(),
};
return await root.Parse(args).InvokeAsync();
