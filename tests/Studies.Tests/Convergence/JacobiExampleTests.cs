using PolActors.Studies.Convergence;

namespace PolActors.Studies.Tests.Convergence;

public sealed class JacobiExampleTests
{
    [Theory]
    [InlineData(false, 1, -0.2, 0, 0.16667)]
    [InlineData(false, 5, -0.29082, -0.18723, 0.10170)]
    [InlineData(true, 1, -1.0 / 5, -1.0 / 7, 13.0 / 105)]
    public void The_iterates_are_those_worked_out_apart(bool isGaussSeidel, int k, double x, double y, double z) =>
        Assert.All(
            JacobiExample.Iterates(isGaussSeidel)[k].Zip([x, y, z]), at => Assert.Equal(at.Second, at.First, 5e-6));

    [Fact]
    public void Forty_iterations_fall_short_of_twelve_digits() =>
        Assert.Equal(1.1e-11, JacobiExample.Errors(isGaussSeidel: false)[40], 1e-12);
}
