using PolActors.Mapping.Nulls;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Nulls;

public sealed class NullTestingTests
{
    private const int Samples = 16_000;

    private static readonly NullPlan All = new(Enum.GetValues<SplitKind>());

    [Theory]
    [InlineData(1, false, false)]
    [InlineData(2, true, false)]
    [InlineData(3, true, true)]
    public async Task Clean_data_passes(int seed, bool sharesNoise, bool inPairs)
    {
        var survey = Survey(seed, sharesNoise ? new NoiseModel(2e-4, 1, 2) : null);

        var tests = await TestAsync(RunOf(survey, inPairs), All);

        Assert.Equal(["time", "scan", "channels"], tests.Select(test => test.Name));
        Assert.All(tests, test => Assert.Equal(NullOutcome.Passed, test.Outcome));
        Assert.All(tests, test => Assert.InRange(test.Probability, 0.005, 0.995));
        Assert.All(tests, test => Assert.InRange(test.ExpectedChiSquared / test.DegreesOfFreedom, 0.7, 1.3));
    }

    [Theory]
    [InlineData("time constant", "scan", false)]
    [InlineData("time constant", "scan", true)]
    [InlineData("drift", "time", false)]
    [InlineData("gain", "channels", false)]
    [InlineData("angle", "channels", true)]
    public async Task A_planted_fault_fails_the_matching_test_most(string fault, string name, bool inPairs)
    {
        var survey = Survey(seed: 4);
        var late = ToySurvey.Readout with { BolometerPoles = [new ThermalPole(0.12)] };
        ITimeStreams streams = fault switch
        {
            "time constant" => new Described(survey, channel => channel with { Transfer = late }),
            "gain" => new Described(survey, c => c.Pair == "P0" ? c with { VoltsPerK = 1.1 * c.VoltsPerK } : c),
            "angle" => new Described(survey, c => c.Pair == "P0" ? c with { AngleDeg = c.AngleDeg + 4 } : c),
            _ => Drifting(survey, 0.2),
        };

        var worst = (await TestAsync(RunOf(streams, inPairs), All)).MaxBy(test => test.Excess)!;

        Assert.Equal((name, NullOutcome.Failed), (worst.Name, worst.Outcome));
    }

    /// <summary>Realizations hold no sky, so they predict the data's χ² only if the sky does not move it.</summary>
    [Fact]
    public async Task Chi_squared_is_the_same_with_the_sky_as_without()
    {
        static async Task<double> ChiSquaredAsync(double skyK)
        {
            var survey = new ToySurvey(Samples, ToySurvey.Readout, new NoiseModel(1e-4, 0.2, 1.5), skyK: skyK);
            var run =
                new ChunkedRun(survey.Flag(30, 700), 64, ChunkRange.Cover(survey), new() { Method = MapMethod.Pairs });
            var (runner, plan) = (new SerialRunner(run), new NullPlan([SplitKind.Time]) { Realizations = 0 });
            return (await ResultAsync(runner, plan, SkyModel.Constant)).NullTests.Single().ChiSquared;
        }

        Assert.Equal(1, await ChiSquaredAsync(1e-3) / await ChiSquaredAsync(0), 0.01);
    }

    [Fact]
    public async Task A_fault_too_small_for_chi_squared_fails_by_its_pattern()
    {
        var late = ToySurvey.Readout with { BolometerPoles = [new ThermalPole(0.075)] };
        var streams = new Described(Survey(seed: 4), channel => channel with { Transfer = late });

        var test = (await TestAsync(RunOf(streams), new NullPlan([SplitKind.Scan]))).Single();

        Assert.InRange(test.Probability, NullTest.MinProbability, 1);
        Assert.Equal(NullOutcome.Failed, test.Outcome);
    }

    [Fact]
    public async Task The_difference_is_half_of_the_named_set_less_the_rest()
    {
        var survey = Survey(seed: 5);
        var streams = new Described(survey, c => c.Pair == "P1" ? c with { VoltsPerK = c.VoltsPerK / 1.4 } : c);

        var map = (await TestAsync(RunOf(streams), new NullPlan([]) { ChannelSets = [[2, 3]] })).Single().Difference;

        var pixels = Enumerable.Range(0, map.Q.Length).Where(p => double.IsFinite(map.Q[p]))
            .Select(
                p => (Found: map.Q[p], Sky: survey.Sky(map.NestedPixels[p]).Q, Variance: map.Covariance[6 * p + 3]));
        var gain = pixels.Sum(p => p.Found * p.Sky / p.Variance) / pixels.Sum(p => p.Sky * p.Sky / p.Variance);
        Assert.Equal(0.2, gain, 0.02);
    }

    [Fact]
    public async Task Halves_with_no_pixel_in_common_are_not_tested_and_warned_of()
    {
        var survey = Survey(seed: 6);
        Array.ForEach(survey.Volts, volts => volts.AsSpan(Samples / 2).Fill(double.NaN));

        var result = await ResultAsync(new SerialRunner(RunOf(survey)), new NullPlan([SplitKind.Time]));

        Assert.Equal(NullOutcome.Untested, result.NullTests.Single().Outcome);
        Assert.Contains(result.Warnings, warning => warning.Contains("null test by time"));
    }

    [Fact]
    public async Task Chunks_that_forget_everything_give_the_same_bits()
    {
        var (run, plan) = (RunOf(Survey(seed: 7)), All with { Realizations = 1 });

        var forgetful = (await ResultAsync(new UncachedRunner(run), plan)).NullTests;

        Assert.Equal(
            (await TestAsync(run, plan)).Select(test => (test.ChiSquared, test.ExpectedChiSquared)),
            forgetful.Select(test => (test.ChiSquared, test.ExpectedChiSquared)));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 0)]
    [InlineData(1, -1)]
    public async Task The_scan_is_split_along_its_own_axis_even_across_zero_hours(double east, double north)
    {
        var survey = Survey(seed: 8);
        for (var t = 0; t < Samples; t++)
        {
            var alongDeg = Math.Abs(t % 1000 - 500) / 100.0 - 2.5;
            (survey.RaDeg[t], survey.DecDeg[t]) = ((360 + east * alongDeg) % 360, north * alongDeg);
        }

        var run = RunOf(survey);
        var bearingDeg = await ScanMotion.MainBearingDegAsync(new SerialRunner(run));
        var first = ScanMotion.Toward(bearingDeg, survey, run.Ranges[0]);

        Assert.Equal(double.RadiansToDegrees(Math.Atan2(east, north)), bearingDeg, 0.1);
        Assert.Equal(8, first.Count);
        Assert.All(first, sweep => Assert.InRange(sweep.Start % 1000, 500, 501));
        Assert.All(first, sweep => Assert.InRange(sweep.Length, 499, 501));
    }

    [Fact]
    public void The_probability_is_that_of_Fishers_F()
    {
        // With two degrees of freedom and n realizations, P = (1 + χ² / Σ realized)⁻ⁿ.
        var test = new NullTest("", "", "", null!, ChiSquared: 12, DegreesOfFreedom: 2) { Realized = [1, 2, 3] };

        Assert.Equal(1.0 / 27, test.Probability, 1e-12);
    }

    private static ToySurvey Survey(int seed, NoiseModel? shared = null) =>
        new ToySurvey(Samples, ToySurvey.Readout, new NoiseModel(1e-4, 0.2, 1.5), shared: shared, seed: seed)
            .Flag(30, 700);

    private static ToySurvey Drifting(ToySurvey survey, double change)
    {
        foreach (var volts in survey.Volts)
        {
            for (var t = 0; t < Samples; t++)
            {
                volts[t] *= 1 + change * t / Samples;
            }
        }

        return survey;
    }

    private static ChunkedRun RunOf(ITimeStreams streams, bool inPairs = false) => new(
        streams,
        ToySurvey.Nside,
        [new(0, Samples / 2 + 100), new(Samples / 2 + 100, Samples / 2 - 100)],
        new() { Method = inPairs ? MapMethod.Pairs : MapMethod.General });

    private static async Task<IReadOnlyList<NullTest>> TestAsync(ChunkedRun run, NullPlan plan) =>
        (await ResultAsync(new SerialRunner(run), plan)).NullTests;

    private static async Task<MapResult> ResultAsync(IStepRunner runner, NullPlan plan, SkyModel? model = null) =>
        await NullTesting.RunAsync(runner, await MapSolve.SolveAsync(runner, new() { SkyModel = model }), new(), plan);

    /// <summary>The same streams, with a description that may be wrong.</summary>
    private sealed class Described(ToySurvey survey, Func<PsbChannel, PsbChannel> describe) : ITimeStreams
    {
        public Instrument Instrument { get; } = new(ToySurvey.RateHz, [.. survey.Instrument.Channels.Select(describe)]);

        public long SampleCount => survey.SampleCount;

        public void ReadAngles(PointingAngle angle, long firstSample, Span<double> degrees) =>
            survey.ReadAngles(angle, firstSample, degrees);

        public void ReadVolts(int channel, long firstSample, Span<double> destination) =>
            survey.ReadVolts(channel, firstSample, destination);
    }
}
