using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace PolActors.Numerics.Tests;

public sealed class SeededRandomTests
{
    // From the published steps of SplitMix64 and xoshiro256++, in Python's integers.
    [Fact]
    public void ASeedGivesTheSameBitsOnEveryPlatform()
    {
        var random = new SeededRandom();
        ulong[] expected = [0x53175D61490B23DF, 0x61DA6F3DC380D507, 0x5C0FDF91EC9A7BFC, 0x02EEBF8C3BBE5E1A];

        Assert.Equal(expected, expected.Select(_ => random.NextBits()).ToArray());
    }

    [Fact]
    public void NeighbouringSeedsGiveUnrelatedStreams()
    {
        long[][] seeds = [[0], [1], [-1], [0, 0], [0, 1], [1, 0], [1, 0, 0]];
        var correlations = Correlation.PearsonMatrix(seeds.Select(seed => Gaussians(10_000, seed)));

        Assert.All(
            correlations.EnumerateIndexed().Where(entry => entry.Item1 != entry.Item2),
            entry => Assert.InRange(entry.Item3, -0.04, 0.04));
    }

    [Fact]
    public void GaussiansFollowTheBellIntoItsTails()
    {
        const int Bins = 38, Draws = 4_000_000;
        var counts = new int[Bins];
        foreach (var value in Gaussians(Draws, [3]))
        {
            counts[Math.Clamp((int)Math.Floor(4 * value) + Bins / 2, 0, Bins - 1)]++;
        }

        double Below(int bin) => bin switch { 0 => 0, Bins => 1, _ => Normal.CDF(0, 1, (bin - Bins / 2) / 4.0) };
        AssertFits(counts, bin => Draws * (Below(bin + 1) - Below(bin)));
    }

    [Fact]
    public void WholeNumbersAndFractionsAreUniform()
    {
        var (random, wholes, fractions) = (new SeededRandom(4), new int[37], new int[37]);
        for (var i = 0; i < 37_000; i++)
        {
            wholes[random.Next(37)]++;
            fractions[(int)(37 * random.NextDouble())]++;
        }

        AssertFits(wholes, _ => 1000);
        AssertFits(fractions, _ => 1000);
    }

    private static double[] Gaussians(int count, long[] seeds)
    {
        var values = new double[count];
        new SeededRandom(seeds).FillGaussian(values);
        return values;
    }

    private static void AssertFits(int[] counts, Func<int, double> expected)
    {
        var chiSquare = counts.Select((count, bin) => Math.Pow(count - expected(bin), 2) / expected(bin)).Sum();
        Assert.InRange(ChiSquared.CDF(counts.Length - 1, chiSquare), 0.001, 0.999);
    }
}
