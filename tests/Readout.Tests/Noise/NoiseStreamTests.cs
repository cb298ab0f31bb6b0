using MathNet.Numerics.Statistics;
using PolActors.Numerics;
using PolActors.Readout.Noise;

namespace PolActors.Readout.Tests.Noise;

public sealed class NoiseStreamTests
{
    [Fact]
    public void WhiteNoiseSpreadsItsDensityOverHalfTheSampleRate()
    {
        var samples = new double[200_000];
        new NoiseStream(new NoiseModel(2e-4), 200, 1).AddTo(samples);

        Assert.Equal(2e-3, samples.StandardDeviation(), 1e-5);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1)]
    [InlineData(1.7)]
    [InlineData(2)]
    [InlineData(3)]
    public void TheDriftFollowsItsPowerLaw(double slope)
    {
        // Two filters with one first state differ only by the response to what one of them is fed.
        double[] Output(Func<double, double> input)
        {
            var samples = Enumerable.Range(0, 8000).Select(k => input(k - 4000)).ToArray();
            new PowerLawFilter(kneeHz: 0.1, slope, sampleRateHz: 60, new SeededRandom(1)).Apply(samples);
            return samples;
        }

        var idle = Output(_ => 0);
        foreach (var hz in new[] { 0.4, 1, 3, 10 })
        {
            double Peak(Func<double, double> wave) =>
                Output(k => Math.Exp(-k * k / 1e6) * wave(Math.Tau * hz * k / 60))[4000] - idle[4000];

            var power = Math.Pow(Peak(Math.Cos), 2) + Math.Pow(Peak(Math.Sin), 2);
            Assert.Equal(1, power / Math.Pow(0.1 / hz, slope), 0.02);
        }
    }

    [Theory]
    [InlineData(1e-6, 1e9, 4)]
    [InlineData(1e9, 1e-3, 0.1)]
    [InlineData(1e9, 1e9, 4)]
    public void TheExtremesThatAFileAllowsGiveFiniteNoise(double sampleRateHz, double kneeHz, double slope)
    {
        var samples = new double[100];
        new NoiseStream(new NoiseModel(1, kneeHz, slope), sampleRateHz, 1).AddTo(samples);

        Assert.All(samples, sample => Assert.True(double.IsNormal(sample)));
    }

    [Fact]
    public void TheNoiseIsStationaryFromItsFirstSample()
    {
        // At this rate the slowest pole forgets its start within the stream.
        var streams = Enumerable.Range(0, 300).Select(seed =>
        {
            var samples = new double[20_000];
            new NoiseStream(new NoiseModel(1, KneeHz: 1, Slope: 1.5), 5, seed).AddTo(samples);
            return (First: samples[0], Last: samples[^1]);
        }).ToArray();

        var (first, last) = (streams.Select(ends => ends.First), streams.Select(ends => ends.Last));
        Assert.InRange(first.RootMeanSquare() / last.RootMeanSquare(), 0.85, 1.18);
    }
}
