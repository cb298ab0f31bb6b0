using PolActors.Numerics.Fitting;

namespace PolActors.Numerics.Tests.Fitting;

public sealed class LeastSquaresTests
{
    [Fact]
    public void AConstantIsTheMeanWithItsStandardErrorOnceWildPointsAreOut()
    {
        double[] values = [1, 2, 3, 900, 4, 5, double.NaN];
        var fit = LeastSquares.FitRobustly(at => Array.ConvertAll(values, value => value - at[0]), [0]);

        Assert.Equal(3, fit[0].Value, 1e-4);
        Assert.Equal(Math.Sqrt(2.5 / 5), fit[0].Error, 1e-4);
        Assert.Equal([3, 6], fit.Rejected);
    }
}
