using PolActors.Bench.Judging;
using PolActors.Bench.Plans;
using PolActors.Bench.Procedures;
using PolActors.Numerics.Fitting;

namespace PolActors.Bench.Tests.Judging;

public sealed class DriftTests
{
    [Theory]
    [InlineData("noise", "A", 1.05, 0.1, "0 of 1 values moved by over 3 standard errors.")]
    [InlineData("noise", "A", 2, 0.1, "1 of 1 values moved by over 3 standard errors: A slope.")]
    [InlineData("dark", "A", 1, 0.1, "its steps are noise, where these are dark.")]
    [InlineData("noise", "B", 1, 0.1, "its channels are A, where these are B.")]
    [InlineData("noise", "A", 1, double.NaN, "no quantity has a value and an error in both.")]
    public void The_summary_says_what_moved_or_why_nothing_can_be_compared(
        string step, string channel, double value, double error, string ending)
    {
        Measured?[] before = [new(1, 0.1)];
        var earlier = new EarlierResult("", DateTime.UnixEpoch, before.ToLookup(_ => ("noise", "A", "slope")));
        Entry entry = new(step, channel, "slope", new(value, error), null, Outcome.Pass, null);
        var result = new BenchResult(
            "plan", new SessionRecord("port", DateTime.UnixEpoch), [new(step, "noise", null, [entry], [])], null);

        Assert.EndsWith(ending, earlier.Summary(earlier.AttachTo(result)), StringComparison.Ordinal);
    }
}
