using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Readout;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

public class MapSolveTests
{
    private static readonly NoiseModel Noise = new(1e-4, 0.1, 1.7);

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-1)]
    public void A_faint_or_a_bright_sky_comes_back_through_the_readout_within_the_stated_errors(double skyK)
    {
        var survey = new ToySurvey(30000, ToySurvey.Readout, Noise, skyK: skyK).Flag(100, 1400);

        var result = SerialSolve.Run(survey.InChunks(2));

        Assert.Equal(SolveOutcome.Converged, result.Outcome);
        Assert.InRange(result.PolarizationError(survey), 0.7, 1.6);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void The_spectra_are_those_of_the_noise_before_the_readout_despite_gaps_and_sky()
    {
        var survey = new ToySurvey(60000, ToySurvey.Readout, Noise).Flag(150, 1000);

        var spectra =
            SerialSolve.Run(survey.InChunks()).Chunks[0].Channels.Select(channel => channel.Spectrum!).ToArray();

        foreach (var (lowHz, highHz, tolerance) in new[] { (0.02, 0.1, 0.2), (0.1, 1, 0.08), (1, 15, 0.03) })
        {
            var bins = spectra.SelectMany(s => s.FrequencyHz.Zip(s.Psd, s.Modes)).Where(
                bin => bin.First > lowHz && bin.First < highHz);
            var ratio = bins.Sum(bin => bin.Third * bin.Second / Noise.PsdAt(bin.First)) / bins.Sum(bin => bin.Third);
            Assert.Equal(1, ratio, tolerance);
        }
    }

    [Fact]
    public void Chunks_rebuilt_for_every_step_and_taken_in_another_order_give_the_same_bits()
    {
        var run = new ToySurvey(9000, ToySurvey.Readout, Noise).Flag(40, 700).InChunks(3);

        Assert.Equal(SerialSolve.Run(run).Stokes(), SerialSolve.Run(new UncachedRunner(run)).Stokes());
    }

    [Fact]
    public void Offsets_and_what_flagged_pointing_hides_do_not_reach_the_map()
    {
        var survey = new ToySurvey(20000, ToySurvey.Readout, Noise, channelCount: 3);
        survey.RaDeg.AsSpan(5000, 50).Fill(double.NaN);
        survey.Volts[0].AsSpan(5000, 50).Fill(10);
        survey.Volts[1] = [.. survey.Volts[1].Select(volts => volts + 2.5)];
        (survey.Volts[2][0], survey.Volts[2][7000], survey.Volts[2][9000]) =
            (9.9e37, double.PositiveInfinity, double.NaN);

        Assert.InRange(SerialSolve.Run(survey.InChunks()).PolarizationError(survey), 0.7, 1.6);
    }

    [Fact]
    public void Dead_and_flagged_channels_and_chunks_get_no_weight_and_a_warning()
    {
        var survey = new ToySurvey(30000, ToySurvey.Readout, Noise, channelCount: 7);
        Array.Fill(survey.Volts[4], 0.3);
        Array.Fill(survey.Volts[5], double.NaN);
        survey.Volts[6] = [.. survey.Volts[6].Select(volts => volts * 1e-6)];
        Array.ForEach(survey.Volts, volts => volts.AsSpan(10000, 10000).Fill(double.NaN));

        var result = SerialSolve.Run(survey.InChunks(3));

        Assert.InRange(result.PolarizationError(survey), 0.7, 1.6);
        Assert.Collection(
            result.Warnings,
            warning => Assert.Contains("every channel is flagged or dead in chunk 1", warning),
            warning => Assert.Contains("C4 is dead", warning),
            warning => Assert.Contains("C5 is all flagged", warning),
            warning => Assert.Contains("C6 is dead", warning));
    }

    [Fact]
    public async Task Pixels_seen_at_one_angle_are_left_unsolved()
    {
        var survey = new ToySurvey(4000, TransferFunction.Flat, Noise, channelCount: 2);
        Array.Fill(survey.AngleDeg, 10);

        var result = await RasterSurvey.SolveAsync(survey.InChunks());

        Assert.NotEmpty(result.Map.Hits);
        Assert.All(result.Stokes(), value => Assert.True(double.IsNaN(value)));
        Assert.Contains("too few polarization angles", Assert.Single(result.Warnings));
        Assert.False(result.IsTrusted);
    }

    [Fact]
    public void A_run_with_nothing_to_map_is_refused()
    {
        var survey = new ToySurvey(1000, TransferFunction.Flat, Noise);
        Array.ForEach(survey.Volts, volts => Array.Fill(volts, double.NaN));
        Assert.Contains(
            "all are flagged", Assert.Throws<InputException>(() => SerialSolve.Run(survey.InChunks())).Message);

        Array.Fill(survey.DecDeg, double.NaN);
        var error = Assert.Throws<InputException>(() => SerialSolve.Run(survey.InChunks()));
        Assert.Contains("no sample has valid pointing", error.Message);
    }

    [Theory]
    [InlineData(2, "IterationLimit")]
    [InlineData(400, "Converged")]
    public void Zero_tolerance_runs_every_iteration_and_stays_finite(int iterations, string outcome)
    {
        var survey = new ToySurvey(4000, ToySurvey.Readout, new NoiseModel(1e-4, 1, 2));

        var result = SerialSolve.Run(
            survey.InChunks(), new SolveOptions { Tolerance = 0, MaxIterations = iterations, Passes = 2 });

        Assert.Equal((2 * iterations, outcome), (result.Iterations.Count, result.Outcome.ToString()));
        Assert.InRange(result.PolarizationError(survey), 0, 10);
    }
}
