using MathNet.Numerics.LinearAlgebra;
using PolActors.Numerics.LinearAlgebra;

namespace PolActors.Numerics.Tests.LinearAlgebra;

public class SymmetricBlockTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(50)]
    public void The_pseudo_inverse_and_condition_are_MathNets(int samples)
    {
        var rows = Matrix<double>.Build.Random(samples, 3, seed: samples);
        var m = rows.TransposeThisAndMultiply(rows);

        var (inverse, rank, rcond) =
            new SymmetricBlock(m[0, 0], m[0, 1], m[0, 2], m[1, 1], m[1, 2], m[2, 2]).PseudoInvert(1e-9);

        var expected = rows.PseudoInverse().TransposeAndMultiply(rows.PseudoInverse());
        Assert.Equal(Math.Min(samples, 3), rank);
        Assert.Equal(1 / m.ConditionNumber(), rcond, 1e-9);
        Assert.Equal(
            [expected[0, 0], expected[0, 1], expected[0, 2], expected[1, 1], expected[1, 2], expected[2, 2]],
            [inverse.II, inverse.IQ, inverse.IU, inverse.QQ, inverse.QU, inverse.UU],
            (a, b) => Math.Abs(a - b) < 1e-9 * expected.L2Norm());
    }
}
