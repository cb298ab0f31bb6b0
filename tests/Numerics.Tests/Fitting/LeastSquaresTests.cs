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
        Assert.Equal(FitStop.Converged, fit.Stop);
    }

    [Fact]
    public void AFitThatIsCutShortSaysSo()
    {
        static double[] Valley(double[] at) => [10 * (at[1] - (at[0] * at[0])), 1 - at[0], 0.01];
        var (cut, whole) = (LeastSquares.Fit(Valley, [-1.2, 1], 2), LeastSquares.Fit(Valley, [-1.2, 1]));

        Assert.Equal((FitStop.OutOfIterations, FitStop.Converged), (cut.Stop, whole.Stop));
        Assert.Equal(1, whole[0].Value, 1e-3);
    }

    [Fact]
    public void AFitThatIsStuckAtTheEdgeOfItsModelSaysSo()
    {
        var fit = LeastSquares.Fit(at => [Math.Sqrt(-at[0]) - 1, Math.Sqrt(-at[0]) - 2], [0]);

        Assert.Equal(FitStop.NotFinite, fit.Stop);
    }
}
