using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fourier;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

public class SharedNoiseTests
{
    private static readonly NoiseModel Own = new(1e-4, 0.05, 1.5);

    // At right angles, a pair would cancel the shared noise in Q and U whatever the weights.
    private static readonly ToySurvey Survey =
        new ToySurvey(30000, ToySurvey.Readout, Own, shared: new NoiseModel(1e-5, 60, 2), apartDeg: 50).Flag(60, 1100);

    [Fact]
    public void Noise_that_all_channels_share_leaves_Q_and_U_unless_it_is_ignored()
    {
        var ignoring = new ChunkedRun(
            Survey, ToySurvey.Nside, Survey.InChunks().Ranges, new() { UsesCrossSpectra = false });

        var result = SerialSolve.Run(Survey.InChunks());

        Assert.InRange(result.PolarizationError(Survey), 0.7, 1.4);
        Assert.InRange(
            SerialSolve.Run(ignoring).PolarizationErrorK(Survey) / result.PolarizationErrorK(Survey), 2, 100);
    }

    [Fact]
    public void Independent_channels_are_weighted_as_such()
    {
        var result = SerialSolve.Run(new ToySurvey(30000, ToySurvey.Readout, Own).InChunks());

        Assert.Null(Assert.Single(result.Chunks[0].Groups).Shared);
    }

    [Fact]
    public void A_channel_that_lags_another_has_a_cross_spectrum_of_that_phase()
    {
        var survey = new ToySurvey(20000, TransferFunction.Flat, Own, skyK: 0);
        survey.Volts[3] = [.. survey.Volts[3].Select((volts, t) => volts + survey.Volts[0][Math.Max(0, t - 2)])];

        var spectra = SerialSolve.Run(survey.InChunks()).Chunks[0].Groups[0].Spectra;

        Assert.All(Enumerable.Range(0, spectra.BinCount).Where(bin => spectra.FrequencyHz[bin] is > 3 and < 10), bin =>
        {
            Assert.Equal(-Math.Tau * spectra.FrequencyHz[bin] * 2 / ToySurvey.RateHz, spectra[bin, 3, 0].Phase, 0.2);
            Assert.Equal(40.0 / 43, spectra[bin, 3, 0].Magnitude / spectra[bin, 0, 0].Real, 0.2);
        });
    }

    [Fact]
    public void The_weights_are_symmetric_and_blind_to_what_lies_in_the_gaps()
    {
        var (run, random) = (Survey.InChunks(), new Random(1));
        var (fourier, workspace) = (RealFourier.Holding(run.LongestChunk), new Workspace(run));
        var gaps = Array.ConvertAll(Survey.Volts, volts => new Gaps(
            volts.Length,
            volts.Index().Where(v => double.IsNaN(v.Item)).Select(v => new SampleInterval(v.Index, v.Index + 1))));
        var weights = new InverseNoise(run.Instrument, fourier.Length);
        weights.Load(SerialSolve.Run(run).Chunks[0], gaps, fourier);
        (float[] Before, float[] After) WeighRandom()
        {
            var (before, after) = (new List<float>(), new List<float>());
            for (var channel = 0; channel < run.ChannelCount; channel++)
            {
                float[] stream = [.. Enumerable.Range(0, fourier.Length).Select(_ => random.NextSingle() - 0.5f)];
                stream.CopyTo(workspace.Stream(channel, fourier));
                gaps[channel].Clear(stream);
                before.AddRange(stream);
            }

            weights.Apply(workspace, fourier);
            for (var channel = 0; channel < run.ChannelCount; channel++)
            {
                after.AddRange(workspace.Stream(channel, fourier)[..fourier.Length]);
            }

            return ([.. before], [.. after]);
        }

        var (x, y) = (WeighRandom(), WeighRandom());

        static double Dot(float[] a, float[] b) => a.Zip(b, (p, q) => (double)p * q).Sum();
        Assert.NotNull(weights.BridgeAmong([0, 1, 2, 3]));
        Assert.Equal(Dot(x.Before, y.After), Dot(y.Before, x.After), 1e-7 * Dot(x.Before, x.After));
    }

    [Theory]
    [InlineData(90)]
    [InlineData(40)]
    public void Pairs_give_Q_and_U_from_differences_and_then_I_at_any_angle_between_them(double apartDeg)
    {
        var survey = new ToySurvey(30000, ToySurvey.Readout, Own, skyK: 1e-2, apartDeg: apartDeg).Flag(60, 1100);

        var result = SerialSolve.Run(
            new ChunkedRun(survey, ToySurvey.Nside, survey.InChunks(2).Ranges, new() { Method = MapMethod.Pairs }));

        var map = result.Map;
        double[] errorsI =
            [.. map.NestedPixels.Zip(map.I, (pixel, i) => i - survey.Sky(pixel).I).Where(double.IsFinite)];
        Assert.Equal(SolveOutcome.Converged, result.Outcome);
        Assert.Equal(["P0 difference", "P0 sum", "P1 difference", "P1 sum"], result.ChannelNames);
        Assert.InRange(result.PolarizationError(survey), 0.7, 1.4);
        Assert.InRange(errorsI.Max() - errorsI.Min(), 0, 0.02 * survey.SkyK);
    }
}
