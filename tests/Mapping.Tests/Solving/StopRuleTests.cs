using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Mapping.Tests.Solving;

public class StopRuleTests
{
    [Theory]
    [InlineData(0.9, "Converged")]
    [InlineData(1.0, "Stalled")]
    [InlineData(1.5, "Diverged")]
    [InlineData(double.NaN, "Diverged")]
    [InlineData(0.999, "IterationLimit")]
    public void A_pass_ends_as_its_corrections_go(double ratio, string expected)
    {
        IterationRecord Iteration(int k) => new(1, k, Math.Pow(ratio, k), Math.Pow(ratio, k));
        IterationRecord[] pass = [.. Enumerable.Range(1, 1000).Select(Iteration)];

        var outcome = Enumerable.Range(1, pass.Length)
            .Select(count => StopRule.Judge(pass.AsSpan(0, count), new SolveOptions(), isLastPass: true))
            .First(judged => judged is not null);

        Assert.Equal(expected, outcome.ToString());
    }
}
