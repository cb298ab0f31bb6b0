using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;
using static PolActors.Mapping.Tests.Solving.RasterSurvey;

namespace PolActors.Mapping.Tests.Solving;

public class GrowingMapTests
{
    /// <summary>Chunks of 6,000 samples.</summary>
    private const double ChunkSeconds = 100;

    private static readonly NoiseModel Noise = new(1e-4, 0.8, 1.7);

    [Theory]
    [InlineData(1e-2, "Pcg")]
    [InlineData(1, "Pcg")]
    [InlineData(1e-2, "Jacobi")]
    public async Task A_smooth_sky_comes_back_whole_from_a_start_with_no_crossings(double kelvin, string solver)
    {
        var (i, q) = (Wave(kelvin, 6, 30), Wave(kelvin, 5, 110));
        var survey = new RasterSurvey(Noise).Observe(i, q);

        // The first 25,600 samples are all in rows, and the last three updates are warm.
        var maps = await GrowAsync(
            survey, Nside, [2000, 3900, 26000, 33000, 42000, 51200], new() { Solver = Enum.Parse<SolverKind>(solver) });

        // A pixel's own width costs 1% of I and 1.4% of Q.
        var map = maps[^1].Map;
        Assert.Equal(0.990, Gain(map, map.I, i), 0.015);
        Assert.Equal(0.986, Gain(map, map.Q, q), 0.015);
        Assert.Same(maps[^2].Chunks[0], maps[^1].Chunks[0]);
    }

    [Fact]
    public async Task New_sky_is_solved_as_well_as_from_nothing_and_is_not_taken_for_noise()
    {
        // A single raster, so that every update brings pixels that the last never saw.
        var survey = new RasterSurvey(Noise, rasters: 1).Observe(Wave(0.1, 6, 30), Wave(0.1, 5, 110));

        var warm = (await GrowAsync(survey, Nside, [13000, 19000, 25600]))[^1];
        var fresh = (await GrowAsync(survey, Nside, [25600]))[^1];

        Assert.Equal(fresh.Map.NestedPixels, warm.Map.NestedPixels);
        double LowNoise(MapResult result) =>
            result.Chunks[^1].Channels[0].Spectrum!.Psd.Take(20).Average(Math.Log);
        Assert.Equal(LowNoise(fresh), LowNoise(warm), tolerance: 0.2);
        Assert.Equal(1, Gain(warm.Map, warm.Map.Q, Wave(0.1, 5, 110)), 0.03);
    }

    [Fact]
    public async Task An_update_goes_on_from_the_last_map_until_the_run_has_doubled()
    {
        var survey = new ToySurvey(28000, ToySurvey.Readout, Noise);

        var maps = await GrowAsync(survey, ToySurvey.Nside, [14000, 26000, 27000, 28000]);
        var fresh = await GrowAsync(survey, ToySurvey.Nside, [27000]);

        Assert.InRange(Movement(maps[2]), 0, Movement(fresh[0]) / 3);
        Assert.Equal(fresh[0].PolarizationErrorK(survey), maps[2].PolarizationErrorK(survey), tolerance: 2e-6);
        Assert.Equal((await GrowAsync(survey, ToySurvey.Nside, [28000]))[0].Stokes(), maps[3].Stokes());
        Assert.All(maps, map => Assert.Equal((true, false), (map.IsInterim, map.IsTrusted)));
    }

    [Fact]
    public async Task Cosmic_rays_stay_cut_in_finished_chunks_and_are_found_in_new_samples()
    {
        var survey = new ToySurvey(20000, TransferFunction.Flat, Noise);
        int[] hits = [3000, 10500, 15000, 19000];
        Array.ForEach(hits, sample => survey.Volts[1][sample] += 5);

        var last = (await GrowAsync(survey, ToySurvey.Nside, [11000, 16000, 20000]))[^1];

        Assert.Equal(
            hits,
            from chunk in last.Chunks from cut in chunk.Channels[1].Glitches select (int)chunk.FirstSample + cut.Peak);
    }

    [Fact]
    public async Task A_solve_that_did_not_converge_hands_nothing_on()
    {
        var survey = new ToySurvey(14000, ToySurvey.Readout, Noise);
        var cutShort = new SolveOptions { MaxIterations = 1 };

        var maps = await GrowAsync(survey, ToySurvey.Nside, [13000, 14000], cutShort);

        Assert.Equal(SolveOutcome.IterationLimit, maps[0].Outcome);
        Assert.Equal((await GrowAsync(survey, ToySurvey.Nside, [14000], cutShort))[0].Stokes(), maps[1].Stokes());
    }

    /// <summary>How far the iterations moved the map, in units of its noise.</summary>
    private static double Movement(MapResult result) => result.Iterations.Sum(iteration => iteration.Correction);

    private static async Task<List<MapResult>> GrowAsync(
        ITimeStreams survey, int nside, int[] lengths, SolveOptions? options = null)
    {
        var (map, results) = (new GrowingMap(options ?? new()), new List<MapResult>());
        foreach (var length in lengths)
        {
            var run = new FirstSamples(survey, length).InChunks(nside, ChunkSeconds);
            results.Add(await map.UpdateAsync(new SerialRunner(run)));
        }

        return results;
    }
}
