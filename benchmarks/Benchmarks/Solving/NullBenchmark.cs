using System.CommandLine;
using MathNet.Numerics.Statistics;
using PolActors.Mapping.Nulls;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Noise;

namespace PolActors.Benchmarks.Solving;

/// <summary>Makes the null tests of many clean runs, whose probabilities should be uniform.</summary>
internal sealed class NullBenchmark : Command
{
    private const int Samples = 16_000;

    public NullBenchmark()
        : base("null-tests", "How often clean runs, with gaps, 1/f noise and shared noise, fail their null tests.")
    {
        var runs = new Option<int>("--runs") { DefaultValueFactory = _ => 100 };
        var nside = new Option<int>("--nside") { DefaultValueFactory = _ => 64 };
        Add(runs);
        Add(nside);
        SetAction((parsed, _) => MeasureAsync(parsed.GetValue(runs), parsed.GetValue(nside)));
    }

    private static async Task MeasureAsync(int runs, int nside)
    {
        var tests = new IReadOnlyList<NullTest>[runs];
        await Parallel.ForAsync(0, runs, async (seed, _) => tests[seed] = await TestAsync(seed, nside));
        foreach (var ofName in tests.SelectMany(ofRun => ofRun).GroupBy(test => test.Name))
        {
            int Under(double probability) => ofName.Count(test => test.Probability < probability);
            var (mean, rms) = ofName.Select(test => test.Excess).MeanStandardDeviation();
            var sigmas = ofName.SelectMany(test => test.Patterns.Select(test.SigmasOf));
            Console.WriteLine($"{ofName.Key}: {ofName.Count()} runs, "
                + $"{ofName.Average(test => test.DegreesOfFreedom):0} degrees of freedom, "
                + $"chi-squared {ofName.Average(test => test.ChiSquared):0.0}, "
                + $"expected {ofName.Average(test => test.ExpectedChiSquared):0.0}, excess {mean:0.00} +/- {rms:0.00}; "
                + $"under 0.5: {Under(0.5)}, 0.05: {Under(0.05)}, 0.01: {Under(0.01)}, "
                + $"patterns' rms {sigmas.RootMeanSquare():0.00}; "
                + $"failed: {ofName.Count(test => test.Outcome == NullOutcome.Failed)}");
        }
    }

    /// <summary>Odd seeds have noise that all channels share, and every other two are solved by pairs.</summary>
    private static async Task<IReadOnlyList<NullTest>> TestAsync(int seed, int nside)
    {
        var shared = seed % 2 == 1 ? new NoiseModel(2e-4, 1, 2) : null;
        var survey = new ToySurvey(Samples, ToySurvey.Readout, new(1e-4, 0.2, 1.5), shared: shared, seed: seed);
        var method = seed % 4 < 2 ? MapMethod.General : MapMethod.Pairs;
        var runner =
            new SerialRunner(new(survey.Flag(30, 700), nside, ChunkRange.Cover(survey), new() { Method = method }));
        var plan = new NullPlan(Enum.GetValues<SplitKind>()) { Seed = seed };
        return (await NullTesting.RunAsync(runner, await MapSolve.SolveAsync(runner, new()), new(), plan)).NullTests;
    }
}
