using PolActors.Mapping.Operators;
using PolActors.Mapping.Results;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Numerics.Fourier;
using PolActors.Readout;
using PolActors.Readout.Filters;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

public sealed class LowFrequencyCutsTests
{
    private const int Samples = 1 << 14;
    private static readonly NoiseModel Noise = new(1e-5, KneeHz: 0.1);

    [Theory]
    [InlineData(0.5, 0.0624)]
    [InlineData(1, 0.7071)]
    [InlineData(2, 0.9981)]
    public void The_high_pass_scales_a_tone_by_Butterworths_gain_and_leaves_its_phase(double toneHz, double gain)
    {
        double Tone(int t) => Math.Sin(Math.Tau * toneHz * t / ToySurvey.RateHz);
        var stream = Through(Tone, highPassHz: 1, kernelCutHz: 0, out _);

        // The line between the chunk's ends is left for N⁻¹ to ignore, and this difference is blind to it.
        var half = (int)(ToySurvey.RateHz / toneHz / 2);
        Assert.All(Middle, t =>
            Assert.Equal(gain * Tone(t), (2 * stream[t] - stream[t - half] - stream[t + half]) / 4, 2e-4));
    }

    [Theory]
    [InlineData(0.4, 0)]
    [InlineData(0.75, 0.5)]
    [InlineData(5.0 / 6, 0.75)]
    [InlineData(1.1, 1)]
    public void The_cut_kernel_weights_a_tone_by_half_a_cosine(double toneHz, double window)
    {
        double Tone(int t) => Math.Sin(Math.Tau * toneHz * t / ToySurvey.RateHz);
        var stream = Through(Tone, highPassHz: 0, kernelCutHz: 1, out var weighed);

        // N⁻¹ is held in cells of frequency up to 3% wide.
        var weight = 2 / ToySurvey.RateHz / Noise.PsdAt(toneHz);
        Assert.All(Middle, t => Assert.Equal(window * stream[t], weighed[t] / weight, 0.03));
    }

    [Fact]
    public void The_high_pass_biases_the_map_of_a_pixelized_sky_and_the_cut_kernel_does_not()
    {
        var survey = new ToySurvey(Samples, ToySurvey.Readout, Noise, shared: Noise).Flag(400, 5000);
        ChunkedRun Run(double highPassHz, double kernelCutHz) =>
            new(survey, ToySurvey.Nside,
                ChunkRange.Cover(survey), new() { HighPassHz = highPassHz, KernelCutHz = kernelCutHz });

        var (cut, filtered) = (SerialSolve.Run(Run(0, 0.3)), SerialSolve.Run(Run(0.6, 0.3)));

        Assert.InRange(cut.PolarizationError(survey), 0.7, 1.6);
        Assert.InRange(filtered.PolarizationError(survey), 10, 1e4);
        Assert.Equal(filtered.Stokes(), SerialSolve.Run(new UncachedRunner(Run(0.6, 0.3))).Stokes());
    }

    [Fact]
    public void A_cut_that_leaves_no_band_is_refused()
    {
        var survey = new ToySurvey(512, TransferFunction.Flat, Noise);

        var error = Assert.Throws<InputException>(
            () => new ChunkedRun(
                survey, ToySurvey.Nside, ChunkRange.Cover(survey), new() { KernelCutHz = 70 }));

        Assert.Contains("under 30 Hz", error.Message, StringComparison.Ordinal);
    }

    private static IEnumerable<int> Middle => Enumerable.Range(Samples / 2, 200);

    /// <returns>A stream after the high-pass, as a residual step leaves it with no map.</returns>
    private static float[] Through(Func<int, double> kelvin, double highPassHz, double kernelCutHz, out float[] weighed)
    {
        var survey = new ToySurvey(Samples, TransferFunction.Flat, Noise, channelCount: 1);
        var run = new ChunkedRun(survey,
            ToySurvey.Nside, ChunkRange.Cover(survey), new() { HighPassHz = highPassHz, KernelCutHz = kernelCutHz });
        var (workspace, fourier) = (new Workspace(run), RealFourier.Holding(Samples));
        var (pixels, gaps) = workspace.Tables.LoadPointing(run.Ranges[0], withOffsets: false, workspace);
        var spectrum = BinnedSpectrum.Of(Noise.PsdAt, 1e-3, ToySurvey.RateHz / 2);
        workspace.Tables.InverseNoise.Load(new ChunkNoise(0, Samples, [new(0, spectrum)]), [gaps], fourier);
        var stream = workspace.Stream(0, fourier);
        Enumerable.Range(0, Samples).Select(t => (float)kelvin(t)).ToArray().CopyTo(stream);

        new ChunkHighPass(run, workspace.Tables, [gaps], fourier, workspace)
            .Apply(new float[Projection.Stride * pixels.Length], hasSlopes: false);
        var filtered = stream.ToArray();
        workspace.Tables.InverseNoise.Apply(0, stream, fourier);
        weighed = stream.ToArray();
        return filtered;
    }
}
