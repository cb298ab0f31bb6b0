using CsCheck;

namespace PolActors.Numerics.Tests;

public class ExactSumTests
{
    [Fact]
    public void Any_order_and_grouping_gives_the_same_bits_and_the_right_sum()
    {
        var term = Gen.Select(Gen.Double[-1, 1], Gen.Int[-30, 30], (digits, power) => digits * Math.Pow(10, power));
        Gen.Select(term.Array[3].Array[2, 20], Gen.Int).Check(
            (terms, seed) =>
            {
                var (inOrder, grouped, part) = (new ExactSum(1), new ExactSum(1), new ExactSum(1));
                Array.ForEach(terms, values => inOrder.Add([0], [.. values, 0]));
                var random = new Random(seed);
                Array.ForEach(
                    [.. terms.OrderBy(_ => random.Next())],
                    values => (random.Next(2) == 0 ? grouped : part).Add([0], [.. values, 0]));
                grouped.Add([0], part);

                Assert.Equal(inOrder.ToArray(), grouped.ToArray());
                var tolerance = 2e-12 * terms.Max(values => values.Max(Math.Abs));
                Assert.Equal(terms.Sum(values => values[1]), inOrder.ToArray()[1], tolerance);
            });
    }

    [Fact]
    public void A_NaN_is_never_lost()
    {
        var sum = new ExactSum(1);
        sum.Add([0], [1, double.NaN, 0, 0]);
        sum.Add([0], [1, 2, 3, 0]);

        Assert.All(sum.ToArray(), value => Assert.True(double.IsNaN(value)));
    }
}
