using PolActors.Readout.Filters;
using PolActors.Readout.Noise.Measuring;

namespace PolActors.Readout.Tests.Noise.Measuring;

public sealed class PairBalanceTests
{
    private const int Count = 50_000;

    [Theory]
    [InlineData(0)]
    [InlineData(0.05)]
    public void ASharedToneGivesTheGainAndTheRejection(double flaggedFraction)
    {
        var (x, y) = (Noise(1).WithSine(2, 500), Noise(2).WithSine(2, 510).WithGaps(flaggedFraction, 5, 1));
        var balance = PairBalance.Of(Pair(x, y))!;

        Assert.Equal(1.02, balance.RelativeGain.Value, Math.Min(1e-3, 4 * balance.RelativeGain.Error));
        Assert.Equal(20 * Math.Log10(2.02 / 0.02), balance.RejectionDb.Value, 0.3);
        Assert.True(balance.BalancedRejectionDb.Value > 50);
    }

    [Fact]
    public void SharedNoiseGivesTheGainWithItsSign()
    {
        var common = Synthetic.Noise(Count, 3, f => 100 / (f * f));
        var pair = Pair([.. common.Zip(Noise(4), (a, b) => a + b)], [.. common.Zip(Noise(5), (a, b) => -0.9 * a + b)]);

        Assert.Equal(-0.9, PairBalance.Of(pair)!.RelativeGain.Value, 0.005);
    }

    [Fact]
    public void AKnownPoleIsTakenOut()
    {
        var slow = new TransferFunction { BolometerPoles = [new(0.1)] };
        var (x, y) = (Noise(6).WithSine(2, 500), Noise(7).WithSine(2, 500 * slow.ResponseAt(2).Magnitude));
        var gain = PairBalance.Of(Pair(x, y).Deconvolved(TransferFunction.Flat, slow))!.RelativeGain;

        Assert.Equal(1, gain.Value, 2e-3);
    }

    [Fact]
    public void UnrelatedStreamsHaveNoBalanceAndTheCoherenceOfChance()
    {
        var pair = Pair(Noise(8), Noise(9));

        Assert.Null(PairBalance.Of(pair));
        Assert.Equal(1, pair.Averages * Enumerable.Range(2, pair.ModeCount - 3).Average(pair.Cross.CoherenceAt), 0.15);
    }

    [Fact]
    public void GapsMakeNoCoherenceAndLeaveAStopBandEmpty()
    {
        static double Psd(double f) => 1 / (1 + Math.Pow(f / 5, 8));
        var pair = Pair(Synthetic.Noise(Count, 10, Psd).WithGaps(0.07, 200, 10), Synthetic.Noise(Count, 11, Psd));
        var stopBand = Enumerable.Range(pair.ModeCount * 3 / 4, pair.ModeCount / 5);

        Assert.Equal(1, stopBand.Average(mode => pair.Cross.Y.Psd[mode] / Psd(mode * pair.ResolutionHz)), 0.1);
        Assert.Equal(1, pair.Averages * stopBand.Average(pair.Cross.CoherenceAt), 0.3);
    }

    private static double[] Noise(int seed) => Synthetic.Noise(Count, seed, _ => 1);

    private static PairSpectra Pair(double[] x, double[] y) =>
        PairSpectra.Of(SampleStream.Of(x, Synthetic.RateHz), SampleStream.Of(y, Synthetic.RateHz));
}
