using CsCheck;
using PolActors.Actors.Acquisition;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class RateMeterTests
{
    [Fact]
    public void A_board_at_its_rate_gets_no_warning_through_jitter_a_backlog_and_stalls() =>
        Gen.Select(Gen.Int, Gen.Double[0.995, 1.005], Gen.Double[-1.1, 2].Select(power => Math.Pow(10, power)))
            .Check((seed, drift, rateHz) =>
        {
            var (random, lengthS) = (new Random(seed), 60 + (50 / rateHz));

            // The first second waits in a buffer, and so do two seconds later on.
            var (meter, warnings) = Play(rateHz, rateHz * drift, lengthS, dueS =>
                (dueS < 1 ? 1 : dueS is > 20 and < 22 ? 22 : dueS) + (0.016 * random.NextDouble()));

            Assert.Empty(warnings);
            Assert.Equal(drift, meter.RateHz!.Value / rateHz, tolerance: 2e-3);
        }, count: 30);

    [Theory]
    [InlineData(50, 100, 3, "sends 100 samples a second, and its rate is stated as 50 Hz")]
    [InlineData(50, 100, 0.7, "sends 100 samples")]
    [InlineData(100, 88.5, 5, "sends 88.5 samples")]
    [InlineData(100, 98, 30, "sends 98 samples")]
    [InlineData(1, 0.08, 100, "sends 0.08 samples")]
    public void A_misstated_rate_is_measured(double statedHz, double trueHz, double lengthS, string phrase) =>
        Assert.Contains(phrase, Assert.Single(Play(statedHz, trueHz, lengthS, dueS => dueS).Warnings));

    [Theory]
    [InlineData(400)]
    [InlineData(5)]
    public void A_pause_that_is_never_made_up_is_reported_and_leaves_the_rate_as_it_is(int samples)
    {
        var (meter, warnings) = Play(100, 100, 10, dueS => dueS < (samples - 0.5) / 100 ? dueS : dueS + 0.5);

        Assert.Contains($"paused for 0.5 s after sample {samples - 1},", Assert.Single(warnings));
        Assert.Equal(100, meter.RateHz!.Value, tolerance: 1e-6);
    }

    private static (RateMeter Meter, List<string> Warnings) Play(
        double statedHz, double trueHz, double lengthS, Func<double, double> arrivalS)
    {
        var (meter, warnings, nowS) = (new RateMeter(statedHz), new List<string>(), 0.0);
        for (var sample = 0; sample < lengthS * trueHz; sample++)
        {
            meter.Add(nowS = Math.Max(nowS, arrivalS(sample / trueHz)), sample + 1);
            warnings.AddRange(meter.TakeWarnings(isOver: false));
        }

        return (meter, [.. warnings, .. meter.TakeWarnings(isOver: true)]);
    }
}
