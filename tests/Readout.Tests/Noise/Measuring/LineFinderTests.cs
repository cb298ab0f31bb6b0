using PolActors.Numerics;
using PolActors.Readout.Noise;

namespace PolActors.Readout.Tests.Noise.Measuring;

public sealed class LineFinderTests
{
    private static readonly NoiseModel Red = new(1, KneeHz: 2, Slope: 2);

    [Fact]
    public void APlantedLineIsFoundAndNoOther() => Assert.All(Enumerable.Range(0, 80), seed =>
    {
        var random = new SeededRandom(seed, 2);
        var (count, frequencyHz) = ((int)(1000 * Math.Pow(100, random.NextDouble())), 3 + 26 * random.NextDouble());
        var amplitude = 25 * Math.Sqrt(Synthetic.RateHz / count) * Math.Pow(1e5, random.NextDouble());
        var noise = Synthetic.Noise(count, seed, Red.PsdAt).WithSine(frequencyHz, amplitude).Measure();

        var line = Assert.Single(noise.Lines);
        Assert.Equal(frequencyHz, line.FrequencyHz, 0.3 * noise.Spectrum.ResolutionHz);
        Assert.Equal(amplitude, line.Amplitude.Value, 4 * line.Amplitude.Error + 1e-3 * amplitude);
    });

    [Fact]
    public void NeitherASlopeNorAnEdgeIsALine() => Assert.All(Enumerable.Range(0, 60), seed =>
    {
        Func<double, double>[] shapes = [_ => 1, Red.PsdAt, f => Math.Pow(f, -3), f => f < 10 ? 1 : 1e-4];

        Assert.Empty(Synthetic.Noise(200 + 20 * seed * seed, seed, shapes[seed % shapes.Length]).Measure().Lines);
    });

    [Fact]
    public void AWeakLineShowsBesideAStrongOneAndNeitherMovesTheWhiteLevel()
    {
        var noise = Synthetic.Noise(100_000, 1, Red.PsdAt).WithSine(17.001, 1000).WithSine(17.2, 0.5).Measure();

        Assert.Equal([17.0, 17.2], noise.Lines.Select(line => Math.Round(line.FrequencyHz, 2)));
        Assert.Equal(1, noise.Fit.WhitePerRootHz!.Value.Value, 0.02);
    }

    [Theory]
    [InlineData(1, 0.1)]
    [InlineData(100, 0.01)]
    public void GapsGiveALineNoCompanions(double amplitude, double tolerance)
    {
        var noise = Synthetic.Noise(100_000, 2, Red.PsdAt).WithSine(17, amplitude).WithGaps(0.07, 200, 2).Measure();

        Assert.Equal(1, Assert.Single(noise.Lines).Amplitude.Value / amplitude, tolerance);
        Assert.Equal(1, noise.Fit.WhitePerRootHz!.Value.Value, 0.02);
    }
}
