using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Steps;
using PolActors.Mapping.Streams;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.Tests.Solving;

public class RealizationTests
{
    private static readonly ToySurvey Survey = new ToySurvey(
        30000, ToySurvey.Readout, new NoiseModel(1e-4, 0.05, 1.5), shared: new NoiseModel(1e-4, 1, 2)).Flag(60, 1100);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_realization_maps_to_noise_of_the_stated_size_with_the_runs_own_hits(bool inPairs)
    {
        var method = inPairs ? MapMethod.Pairs : MapMethod.General;
        var runner = new SerialRunner(
            new ChunkedRun(Survey, ToySurvey.Nside, Survey.InChunks().Ranges, new() { Method = method }));
        var data = SerialSolve.Run(runner);

        var drawn = SerialSolve.Run(runner, new SolveOptions { Realization = new Realization(1, data.Chunks) });

        Assert.Equal(data.Map.Hits, drawn.Map.Hits);
        var inNoise = drawn.Map.Q.Select((q, pixel) => q * q / data.Map.Covariance[6 * pixel + 3]);
        Assert.InRange(inNoise.Where(double.IsFinite).Average(), 0.5, 1.9);
        foreach (var (before, after) in data.Chunks[0].Channels.Zip(drawn.Chunks[0].Channels))
        {
            var ratios = after.Spectrum!.Psd.Zip(before.Spectrum!.Psd, (a, b) => a / b);
            Assert.Equal(1, ratios.Where((_, bin) => before.Spectrum.FrequencyHz[bin] is > 1 and < 20).Average(), 0.08);
        }
    }

    [Fact]
    public void Its_seed_alone_fixes_a_realization()
    {
        var run = Survey.InChunks(2);
        var noise = SerialSolve.Run(run).Chunks;
        SolveOptions Drawing(long seed) =>
            new() { Realization = new Realization(seed, noise), FixedNoise = noise, Passes = 1, MaxIterations = 3 };

        var map = SerialSolve.Run(run, Drawing(1)).Stokes();

        Assert.Equal(map, SerialSolve.Run(new UncachedRunner(run), Drawing(1)).Stokes());
        Assert.NotEqual(map, SerialSolve.Run(run, Drawing(2)).Stokes());
    }
}
