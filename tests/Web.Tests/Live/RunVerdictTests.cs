using PolActors.Actors.Live;
using PolActors.Readout.Live;
using PolActors.Storage.Runs;
using PolActors.Web.Runs;

namespace PolActors.Web.Tests.Live;

public sealed class RunVerdictTests
{
    private static readonly LiveStatus Current = new() { SampleCount = 10_000, AnalysedSamples = 10_000 };

    [Theory]
    [InlineData((int)RunState.Growing, 0, "Good", "Recording: no frames lost")]
    [InlineData((int)RunState.Growing, 1, "Caution", "Recording: 1 frame lost (0.01%)")]
    [InlineData((int)RunState.AtRest, 500, "Bad", "Not growing: 500 frames lost (5%)")]
    [InlineData((int)RunState.Silent, 0, "Bad", "No frames for 12 s: none lost before that")]
    [InlineData((int)RunState.Stopped, 0, "Caution", "No growth for 12 s: no frames lost")]
    public void The_verdict_follows_the_link(int state, long lost, string level, string headline)
    {
        var verdict = RunVerdict.Of(Snapshot((RunState)state, Current, lost));

        Assert.Equal((level, headline), ($"{verdict.Level}", verdict.Headline));
    }

    [Fact]
    public void It_is_not_good_while_a_channel_is_faulty_or_the_figures_are_old()
    {
        LiveStatus[] doubtful =
        [
            Current with { Channels = [new("A") { State = ChannelState.Unlocked, Reason = "without a carrier" }] },
            Current with { AnalysedSamples = 1000 },
            Current with { Problems = ["No such field."] },
        ];

        var verdicts = Array.ConvertAll(doubtful, status => RunVerdict.Of(Snapshot(RunState.Growing, status, 0)));

        Assert.All(verdicts, verdict => Assert.Equal("Caution", $"{verdict.Level}"));
        Assert.Equal(
            ["A is without a carrier.", "The channels' figures are of the first 10 s of 100 s.", "No such field."],
            verdicts.Select(verdict => Assert.Single(verdict.Warnings)));
    }

    [Fact]
    public void An_outage_that_no_counter_has_timed_casts_doubt_on_the_clock()
    {
        var run = Snapshot(RunState.Growing, Current, 0);

        var verdict = RunVerdict.Of(run with { Link = run.Link! with { Reconnects = 1 } });

        Assert.Equal(("Caution", "Recording: no frames lost, 1 reconnect"), ($"{verdict.Level}", verdict.Headline));
    }

    private static RunSnapshot Snapshot(RunState state, LiveStatus status, long lost) => new("1", "run", state, status)
    {
        SampleCount = 10_000,
        RateHz = 100,
        Quiet = TimeSpan.FromSeconds(12),
        Link = new LinkRecord("COM3", "1", 100, default).WithLostFrames(lost),
    };
}
