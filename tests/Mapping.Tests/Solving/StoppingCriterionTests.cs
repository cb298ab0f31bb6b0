using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;

namespace PolActors.Mapping.Tests.Solving;

public class StoppingCriterionTests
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
            .Select(count => StoppingCriterion.Evaluate(pass.AsSpan(0, count), new SolveOptions(), isLastPass: true))
            .First(judged => judged is not null);

        Assert.Equal(expected, outcome.ToString());
    }

    [Fact]
    public void One_small_correction_ends_no_pass_even_as_its_first()
    {
        Assert.Null(StoppingCriterion.Evaluate([new(1, 1, 1e-3, 0.9)], new SolveOptions(), isLastPass: true));
    }

    [Fact]
    public void A_pass_that_stalls_converges_under_a_tolerance_above_its_corrections()
    {
        IterationRecord[] pass = [.. Enumerable.Range(1, 300).Select(k => new IterationRecord(1, k, 0.02, 0.5))];

        Assert.Equal(SolveOutcome.Stalled, StoppingCriterion.Evaluate(pass, new SolveOptions(), isLastPass: true));
        Assert.Equal(
            SolveOutcome.Converged, StoppingCriterion.Evaluate(pass, new SolveOptions { Tolerance = 0.03 }, true));
    }
}
