using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;
using static PolActors.Mapping.Tests.Solving.RasterSurvey;

namespace PolActors.Mapping.Tests.Solving;

public class SmoothSkyTests
{
    private static readonly NoiseModel Noise = new(1e-4, 0.8, 1.7);

    [Theory]
    [InlineData(1e-2, "Pcg", "General")]
    [InlineData(1e-2, "Jacobi", "General")]
    [InlineData(1e-2, "Pcg", "Pairs")]
    [InlineData(1, "Pcg", "General")]
    [InlineData(100, "Pcg", "General")]
    public async Task A_smooth_sky_comes_back_whole_however_bright(double kelvin, string solver, string method)
    {
        var (i, q) = (Wave(kelvin, 6, 30), Wave(kelvin, 5, 110));
        var run = new RasterSurvey(Noise).Observe(i, q).Run(method: Enum.Parse<MapMethod>(method));

        var result = await SolveAsync(run, new SolveOptions { Solver = Enum.Parse<SolverKind>(solver) });

        // A pixel's own width costs 1% of I and 1.4% of Q.
        Assert.Equal(0.990, Gain(result.Map, result.Map.I, i), 0.015);
        Assert.Equal(0.986, Gain(result.Map, result.Map.Q, q), 0.015);
        Assert.Equal((SkyModel.Smooth, true), (result.SkyModel, result.IsTrusted));
    }

    [Fact]
    public void A_plane_is_solved_exactly_out_to_the_rim()
    {
        RasterSurvey.Sky plane = (x, y) => 1e-3 * (x + 2 * y);
        var survey = new RasterSurvey(new NoiseModel(1e-9), channelCount: 1).Observe(plane);

        var map = SerialSolve.Run(survey.Run(StokesSet.I)).Map;

        // The plane changes by 1 mK across a pixel, and the rim's pixels are only partly covered.
        double[] errors = [.. map.I.Select((found, pixel) => found - At(map, pixel, plane))];
        Assert.InRange(errors.StandardDeviation(), 0, 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task The_slopes_and_their_transpose_are_adjoint(int seed)
    {
        var survey = new ToySurvey(3000, TransferFunction.Flat, Noise, channelCount: seed, seed: seed);
        var options = new SolveOptions { SkyModel = SkyModel.Smooth, Passes = 1, MaxIterations = 1 };
        var estimate = (await MapSolve.SolveAsync(new SerialRunner(survey.InChunks()), options)).Estimate;
        var (slopes, length, random) = (estimate.Slopes!.Value.Operator, estimate.Means.Length, new Random(seed));
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];
        var (means, sloped) = (Draw(length), Draw(3 * length));

        var forward = TensorPrimitives.Dot<double>(slopes.Apply(means, new double[3 * length]), sloped);
        var back = TensorPrimitives.Dot<double>(slopes.ApplyTranspose(sloped, new double[length]), means);

        Assert.Equal(1, forward / back, 1e-9);
    }

    [Theory]
    [InlineData(0, "Smooth")]
    [InlineData(2e-4, "Constant")]
    [InlineData(1e-3, "Constant")]
    [InlineData(10, "Constant")]
    public void Only_a_sky_that_proves_constant_in_the_pixels_is_solved_as_one(double skyK, string model)
    {
        var survey = new ToySurvey(20000, ToySurvey.Readout, Noise, skyK: skyK);

        Assert.Equal(model, SerialSolve.Run(survey.InChunks()).SkyModel.ToString());
    }

    [Theory]
    [InlineData(5, 20)]
    [InlineData(8, 50)]
    public async Task The_model_error_is_within_what_the_limit_on_the_weights_allows_for(
        double wavelengthDeg, double bearingDeg)
    {
        var survey = new RasterSurvey(new NoiseModel(1e-9), 1).Observe(Wave(1, wavelengthDeg, bearingDeg));

        var chunks = (await SolveAsync(survey.Run(StokesSet.I))).Chunks;

        // The residual is all model error, and the wave's own variance is a half.
        var share = 2 * chunks.Select(chunk => chunk.Channels[0].Spectrum!).Average(
            found => found.Psd.Zip(found.Modes, (psd, modes) => psd * modes).Sum() / found.Modes.Sum() * 30);
        var speedDegPerS = WidthDeg / SweepSamples * ToySurvey.RateHz;
        var typicalHz = speedDegPerS / wavelengthDeg / Math.Sqrt(2);
        Assert.InRange(share / WeightLimit.ModelErrorAt(typicalHz, chunks[0].PixelRateHz), 0.03, 1);
    }
}
