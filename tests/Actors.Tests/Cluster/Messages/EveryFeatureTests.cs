using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using PolActors.Actors.Cluster.Checkpoints;
using PolActors.Mapping.Checking;
using PolActors.Mapping.Nulls;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Noise;

namespace PolActors.Actors.Tests.Cluster.Messages;

public sealed class EveryFeatureTests
{
    private static readonly JsonSerializerOptions Exact =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals, IncludeFields = true };

    /// <summary>What the codecs carry, or have no need to. Add a name only once the codec has it.</summary>
    private static readonly Dictionary<Type, string> Carried = new()
    {
        [typeof(SolveStep)] = "Iteration Pass Pixels",
        [typeof(CoverageStep)] = "",
        [typeof(BearingStep)] = "",
        [typeof(ResidualStep)] = "CapsWeightLimit FlipsSigns Gains Half KeptChunks Map Noise Realization "
            + "ReportsGainSums ReusesGlitches Solved TestSky Weighting",
        [typeof(CentroidStep)] = "Noise",
        [typeof(GlitchVoteStep)] = "Candidates",
        [typeof(TestSky)] = "Waves",
        [typeof(ProductStep)] = "Direction Noise",
        [typeof(CoarseStep)] = "Grid Noise",
        [typeof(SplitProductStep)] = "First Noise Second Split TakesDerivative",
        [typeof(Split)] = "BearingDeg BoundarySample Channels Kind",
        [typeof(SplitHalf)] = "Side Split",
        [typeof(Realization)] = "Noise Seed",
        [typeof(ChunkReport)] = "Chunk Drawn GainSums Noise Pixels",
        [typeof(ChunkNoise)] = "Candidates Channels FirstSample Groups PixelRateHz SampleCount",
        [typeof(ChannelSpectrum)] = "FlaggedFraction Glitches IsDead Kurtosis LevelRatio Spectrum",
        [typeof(BinnedSpectrum)] = "FrequencyHz Modes Psd",
        [typeof(NoiseGroup)] = "Channels Shared Spectra WeightLimitHz",
        [typeof(CrossSpectra)] = "FrequencyHz Modes Packed StreamCount",
        [typeof(SharedNoise)] = "Factors Uncorrelated",
        [typeof(ChunkRange)] = "FirstSample SampleCount",
        [typeof(ChunkedRun)] = "Feeds LaneCount LongestChunk NoiseGroups Nside Options Ranges Streams",
    };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Nodes_and_a_checkpoint_give_the_bits_of_a_plain_loop(bool usesPairs)
    {
        using var folder = new TempFolder();
        var (run, key) = (RunWith(usesPairs), new CheckpointKey(1, 2, 3, 4));
        var (plain, expected) = await SolveAsync(new SerialRunner(run));
        Assert.Equal(!usesPairs, plain.CountGlitches(lamps: false) > 0);
        Assert.Equal(!usesPairs, plain.Chunks.Any(chunk => chunk.Candidates.Any(seen => seen.OtherPasses != default)));
        Assert.Equal(usesPairs ? SkyModel.Constant : SkyModel.Smooth, plain.SkyModel);
        Assert.Contains(plain.Chunks.SelectMany(chunk => chunk.Groups), group => group.Shared is not null);

        using (var written = new CheckpointFile(folder["saved"], key))
        {
            var (_, wired) = await SolveAsync(new CheckpointedRunner(new SerializingRunner(run), written, Assert.Fail));
            Assert.Equal(expected, wired);
        }

        var savedBytes = new FileInfo(folder["saved"]).Length;
        foreach (var keptBytes in new[] { savedBytes, savedBytes / 2 })
        {
            using (var cut = File.OpenWrite(folder["saved"]))
            {
                cut.SetLength(keptBytes);
            }

            using var read = new CheckpointFile(folder["saved"], key);
            Assert.True(read.OpenToResume());
            var (_, resumed) = await SolveAsync(new CheckpointedRunner(new SerializingRunner(run), read, Assert.Fail));
            Assert.Equal(expected, resumed);
            Assert.Equal(savedBytes, new FileInfo(folder["saved"]).Length);
        }
    }

    [Fact]
    public void Nothing_is_added_to_a_step_a_report_or_a_run_without_the_codecs()
    {
        var steps = typeof(SolveStep).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(SolveStep)));
        Assert.Empty(steps.Except(Carried.Keys));
        Assert.All(Carried, carried => Assert.Equal(carried.Value, string.Join(' ', StoredIn(carried.Key))));
    }

    /// <summary>The field behind a property is called <c>&lt;Name&gt;k__BackingField</c>.</summary>
    private static IEnumerable<string> StoredIn(Type type) => type
        .GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly)
        .Select(stored => stored.Name.TrimStart('<').Split('>')[0])
        .Order(StringComparer.Ordinal);

    /// <summary>Between them, the two runs have each setting both ways.</summary>
    private static ChunkedRun RunWith(bool usesPairs)
    {
        var survey = new ToySurvey(12_000, ToySurvey.Readout, new(1e-4, 0.2, 1.5), 6, shared: new(4e-4, 1, 2));
        survey.Flag(30, 900).Volts[0][2500] += usesPairs ? 0.1 : 50;
        for (var t = -20; t <= 20; t++)
        {
            // A burst in both bolometers of a feed, on which the other passes vote.
            Array.ForEach(survey.Volts[2..4], volts => volts[5000 + t] += usesPairs ? 0 : 5 * Math.Exp(-t * t / 20.0));
        }

        survey.Volts[5].AsSpan(8000).Clear();
        return new(survey, ToySurvey.Nside, survey.InChunks(3).Ranges, new()
        {
            Method = usesPairs ? MapMethod.Pairs : MapMethod.General,
            HighPassHz = usesPairs ? 0.02 : 0,
            KernelCutHz = usesPairs ? 0 : 0.02,
            FindsGlitches = !usesPairs,
            SubtractsDipole = !usesPairs,
        });
    }

    /// <returns>The result, and as text all its numbers, with those of a step that has gains.</returns>
    private static async Task<(MapResult Result, string Numbers)> SolveAsync(IStepRunner runner)
    {
        var options = new SolveOptions
        {
            SkyModel = runner.Run.Method == MapMethod.Pairs ? null : SkyModel.Smooth,
            Passes = 2,
            MaxIterations = 6,
            BiasRealizations = 2,
            CalibratesOnDipole = runner.Run.Options.SubtractsDipole,
        };
        var solution = await SelfCheck.RunAsync(runner, await MapSolve.SolveAsync(runner, options), options);
        var plan = new NullPlan(Enum.GetValues<SplitKind>()) { Realizations = 1 };
        var result = await NullTesting.RunAsync(runner, solution, options, plan);
        var gained = await runner.PerformAsync(
            solution.Residual with { Gains = [1.1, 0.9, 1, 1.2, 0.8, 1], ReportsGainSums = true });
        var sums = gained.Layers.Select(layer => layer.ToArray());
        var reports = gained.Reports.OrderBy(report => report.Chunk);
        return (result, JsonSerializer.Serialize((result, sums, reports), Exact));
    }
}
