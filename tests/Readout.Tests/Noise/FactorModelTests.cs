using System.Numerics;
using MathNet.Numerics.Distributions;
using PolActors.Readout.Noise;

namespace PolActors.Readout.Tests.Noise;

public class FactorModelTests
{
    private const int Streams = 8;

    [Theory]
    [InlineData(20)]
    [InlineData(160)]
    [InlineData(20000)]
    public void Independent_streams_get_no_factor(int modes) =>
        Assert.All(Enumerable.Range(0, 30), seed => Assert.Empty(FactorModel.Fit(Measure(modes, seed), modes).Factors));

    [Fact]
    public void A_strong_source_comes_back_with_its_phases_and_each_streams_own_noise()
    {
        Complex[] source =
            [.. Enumerable.Range(0, Streams).Select(i => Complex.FromPolarCoordinates(100 + i, 0.3 * i))];

        var model = FactorModel.Fit(Measure(20000, 1, source), 20000);

        var found = Assert.Single(model.Factors);
        Assert.All(Enumerable.Range(0, Streams), i =>
        {
            Assert.Equal(0, (found[i] / found[0] - source[i] / source[0]).Magnitude, 1e-3);
            Assert.Equal(1, model.UniqueVariances[i] / UniqueVariance(i), 0.05);
        });
    }

    [Fact]
    public void Each_pair_with_a_source_of_its_own_gets_a_factor()
    {
        static Complex[] OfPair(int pair) =>
            [.. Enumerable.Range(0, Streams).Select(i => new Complex(i / 2 == pair ? 9 : 0, 0))];
        var covariance = Measure(20000, 2, [.. Enumerable.Range(0, Streams / 2).Select(OfPair)]);

        var model = FactorModel.Fit(covariance, 20000);

        Assert.Equal(Streams / 2, model.Factors.Length);
        Assert.All(Enumerable.Range(0, Streams / 2), pair =>
        {
            var (i, j) = (2 * pair, 2 * pair + 1);
            var difference = model.UniqueVariances[i] + model.UniqueVariances[j]
                + model.Factors.Sum(l => Math.Pow((l[i] - l[j]).Magnitude, 2));
            Assert.Equal(1, difference / (UniqueVariance(i) + UniqueVariance(j)), 0.05);
        });
    }

    [Fact]
    public void Identical_streams_still_give_a_positive_model()
    {
        var covariance = new Complex[,] { { 4, 4 }, { 4, 4 } };

        Assert.All(FactorModel.Fit(covariance, 500).UniqueVariances, own => Assert.InRange(own, 1e-7, 1e-3));
    }

    private static double UniqueVariance(int stream) => 1 + 0.5 * stream;

    private static Complex[,] Measure(int modes, int seed, params Complex[][] sources)
    {
        var (gaussian, covariance) = (new Normal(0, Math.Sqrt(0.5), new Random(seed)), new Complex[Streams, Streams]);
        Complex Draw() => new(gaussian.Sample(), gaussian.Sample());
        for (var mode = 0; mode < modes; mode++)
        {
            var amplitudes = Array.ConvertAll(sources, _ => Draw());
            Complex Stream(int i) => sources.Zip(amplitudes)
                .Aggregate(
                    Math.Sqrt(UniqueVariance(i)) * Draw(), (sum, source) => sum + source.First[i] * source.Second);
            Complex[] x = [.. Enumerable.Range(0, Streams).Select(Stream)];
            for (var k = 0; k < Streams * Streams; k++)
            {
                covariance[k / Streams, k % Streams] += x[k / Streams] * Complex.Conjugate(x[k % Streams]) / modes;
            }
        }

        return covariance;
    }
}
