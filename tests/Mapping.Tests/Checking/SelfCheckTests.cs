using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;
using PolActors.Mapping.Tests.Solving;
using PolActors.Readout.Noise;
using static PolActors.Mapping.Tests.Solving.RasterSurvey;

namespace PolActors.Mapping.Tests.Checking;

/// <summary>Each warning on a case that gives it, and its advice followed.</summary>
public class SelfCheckTests
{
    private static readonly NoiseModel Noise = new(1e-4, 0.8, 1.7);

    [Fact]
    public async Task White_noise_scatters_as_the_covariance_states()
    {
        var result = await SolveAsync(Deep(1e-4).Run());

        Assert.All(result.Check!.Scatter!.Measured, ratio => Assert.Equal(1, ratio, 0.15));
        Assert.All(result.Check.SignalGain, gain => Assert.Equal(1, gain, 0.01));
        Assert.Equal((true, 0), (result.IsTrusted, result.Warnings.Count));
    }

    [Fact]
    public async Task The_scatter_under_slow_noise_is_that_of_the_map_itself()
    {
        var result = await SolveAsync(new RasterSurvey(new NoiseModel(1e-4, 4, 1), 1).Run(StokesSet.I));

        var (map, measured) = (result.Map, Assert.Single(result.Check!.Scatter!.Measured));
        var real = Math.Sqrt(map.I.Select((kelvin, pixel) => kelvin * kelvin / map.Covariance[6 * pixel]).Average());
        Assert.InRange(real, 1.3, 3);
        Assert.Equal(1, measured / real, 0.2);
    }

    [Fact]
    public async Task Whole_pixels_lose_a_smooth_sky_by_as_much_as_the_check_says()
    {
        var waves = Enumerable.Range(0, 4).Select(k => Wave(1e-3, 4.7, 20 + 45 * k)).ToArray();
        double Sky(double x, double y) => waves.Sum(wave => wave(x, y));
        var run = new RasterSurvey(new NoiseModel(2e-5, 1.5, 2), 1).Observe(Sky).Run(StokesSet.I);

        var lost = await SolveAsync(run, new SolveOptions { SkyModel = SkyModel.Constant, Passes = 1 });
        var kept = await SolveAsync(run);

        var gain = Gain(lost.Map, lost.Map.I, Sky);
        Assert.InRange(gain, 0, 0.9);
        Assert.Equal(gain, Assert.Single(lost.Check!.SignalGain), 0.04);
        Assert.Contains(lost.Warnings, text => text.Contains("biased") && text.Contains("Leave out --sky-model."));
        Assert.Equal(1, Gain(kept.Map, kept.Map.I, Sky), 0.04);
        Assert.Equal((false, true), (lost.IsTrusted, kept.IsTrusted));
    }

    [Fact]
    public async Task A_loss_that_was_asked_for_is_stated_and_is_no_fault()
    {
        var run = new RasterSurvey(Noise, 1).Run(StokesSet.I, options: new ChunkOptions { HighPassHz = 0.4 });

        var result = await SolveAsync(run);

        Assert.InRange(result.Check!.SignalGain[0], 0, 0.8);
        Assert.Contains(result.Warnings, warning => warning.Contains("given up"));
        Assert.True(result.IsTrusted);
    }

    [Fact]
    public async Task Too_few_passes_or_iterations_are_faults_until_they_are_left_out()
    {
        var run = new RasterSurvey(Noise).Run();

        var unsettled = await SolveAsync(run, new SolveOptions { Passes = 1 });
        var unfinished = await SolveAsync(run, new SolveOptions { Passes = 3, MaxIterations = 1 });

        Assert.EndsWith("Leave out --passes.", unsettled.Warnings[0]);
        Assert.Equal(SolveOutcome.IterationLimit, unfinished.Outcome);
        Assert.Equal((false, false), (unsettled.IsTrusted, unfinished.IsTrusted));
        Assert.True((await SolveAsync(run)).IsTrusted);
    }

    [Fact]
    public async Task Pixels_with_too_few_angles_are_a_fault_that_larger_pixels_or_intensity_alone_cure()
    {
        // One angle in the rows and another in the columns, so a pixel needs both.
        var survey = new RasterSurvey(Noise, sweeps: 16);
        for (var t = 0; t < survey.SampleCount; t++)
        {
            survey.AngleDeg[t] = 2 * t < survey.SampleCount ? 0 : 45;
        }

        var sparse = await SolveAsync(survey.Run());

        Assert.False(sparse.IsTrusted);
        Assert.Contains(sparse.Warnings, text => text.Contains("--stokes i") && text.Contains("lower --nside"));
        foreach (var run in new[] { survey.Run(nside: 32), survey.Run(StokesSet.I) })
        {
            Assert.DoesNotContain((await SolveAsync(run)).Warnings, text => text.Contains("too few polarization"));
        }
    }

    [Fact]
    public async Task A_field_that_was_scanned_once_says_that_its_noise_is_unchecked_until_it_is_scanned_again()
    {
        var once = await SolveAsync(new RasterSurvey(Noise, 1, rasters: 1).Run(StokesSet.I, nside: 512));
        var twice = await SolveAsync(new RasterSurvey(Noise, 1, rasters: 2).Run(StokesSet.I));

        Assert.Null(once.Check!.Scatter);
        Assert.Contains(once.Warnings, warning => warning.Contains("Scan the field a second time."));
        Assert.NotNull(twice.Check!.Scatter);
    }

    [Fact]
    public async Task Noise_that_the_spectra_do_not_hold_is_a_fault()
    {
        // Weights from another night, when the noise was a fifth of this.
        var quiet = await SolveAsync(Deep(2e-5).Run());

        var result = await SolveAsync(Deep(1e-4, seed: 1).Run(), new SolveOptions { FixedNoise = quiet.Chunks });

        Assert.All(result.Check!.Scatter!.Measured, ratio => Assert.Equal(5, ratio, 0.75));
        Assert.StartsWith("the map is far noisier than it states", Assert.Single(result.Warnings));
        Assert.False(result.IsTrusted);
    }

    /// <summary>With many passes over each pixel, the map absorbs little of the noise that is estimated.</summary>
    private static RasterSurvey Deep(double whiteKPerRtHz, int seed = 0) =>
        new(new NoiseModel(whiteKPerRtHz), channelCount: 4, rasters: 4, seed: seed);
}
