using PolActors.Numerics.Fitting;
using PolActors.Readout.Fitting;

namespace PolActors.Readout.Tests.Fitting;

public sealed class FitWarningTests
{
    [Fact]
    public void OnlyAFitThatConvergedIsTrusted()
    {
        var fit = LeastSquares.Fit(at => [at[0] - 1, at[0] - 2], [0]);

        Assert.All(Enum.GetValues<FitStop>(), stop => Assert.Equal(
            stop == FitStop.Converged ? null : FitWarningKind.ModelDoesNotFit,
            FitWarning.UnlessConverged(fit with { Stop = stop })?.Kind));
    }
}
