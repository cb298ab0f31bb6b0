using PolActors.Benchmarks.Recovery;

namespace PolActors.Cli.Tests.Benching;

public sealed class RecoveryTests
{
    [Fact]
    public async Task Random_boards_are_recovered_within_the_limits_with_honest_errors()
    {
        var readings = new List<RecoveredValue>();
        for (var seed = 1; seed <= 3; seed++)
        {
            readings.AddRange(await RecoveryTrial.RunAsync(seed));
        }

        Assert.All(readings, reading => Assert.True(reading.IsWithin, reading.ToString()));
        Assert.InRange(readings.Count(reading => reading.IsCovered) / (double)readings.Count, 0.5, 0.86);
    }
}
