using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using PolActors.Actors.Acquisition;
using PolActors.Protocols.Boards;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class FlowTests() : TestKit("akka.loglevel = OFF\nakka.test.single-expect-default = 60s")
{
    private static readonly RunChannel Ramp = new("RAMP", 0, SampleType.I32, VoltsPerCount: 2, FlagsColumn: null);
    private static readonly RunChannel Flat = Ramp with { Name = "FLAT", Column = 1 };

    [Theory]
    [InlineData(0, 4.0, 8.0, false)]
    [InlineData(1, 14.0, 0.0, true)]
    public async Task A_channel_knows_its_mean_and_spread(int column, double meanVolts, double variance, bool isDead)
    {
        var channel = Sys.ActorOf(ChannelActor.Props(Ramp with { Column = column }));

        channel.Tell(new ChannelActor.Inspect([ScriptedSource.Block(0, 2), ScriptedSource.Block(2, 3)]));

        var health = await ExpectMsgAsync<ChannelHealth>();
        Assert.Equal((5, meanVolts, isDead), (health.GoodSamples, health.MeanVolts, health.IsDead));
        Assert.Equal(Math.Sqrt(variance), health.RmsVolts, 1e-12);
    }

    [Fact]
    public async Task A_channel_that_goes_flat_is_dead_lately()
    {
        var (channel, flat) = (Sys.ActorOf(ChannelActor.Props(Ramp)), ScriptedSource.Block(100, 100));
        flat.Write(0, new double[100]);

        channel.Tell(new ChannelActor.Inspect([ScriptedSource.Block(0, 100)]));
        channel.Tell(new ChannelActor.Inspect([flat]));

        Assert.False((await ExpectMsgAsync<ChannelHealth>()).Recent!.IsDead);
        Assert.True(await ExpectMsgAsync<ChannelHealth>() is { IsDead: false, Recent.IsDead: true });
    }

    [Fact]
    public async Task A_crashing_channel_is_restarted_and_its_neighbour_goes_on()
    {
        var progress = CreateTestProbe();
        var observer = new AcquisitionObserver { Progress = report => progress.Ref.Tell(report) };
        var monitor = Sys.ActorOf(MonitorActor.Props(observer, ChannelActor.Props));
        RunChannel[] channels = [Ramp with { Column = 99 }, Flat];
        var recorded = new MonitorActor.Recorded(new("", "", 1, default), null, channels, [ScriptedSource.Block(0, 1)]);

        IReadOnlyList<ChannelHealth> health;
        do
        {
            monitor.Tell(recorded);
            health = (await progress.ExpectMsgAsync<AcquisitionProgress>()).Channels;
        }
        while (health[1].GoodSamples < 3);

        Assert.Equal(0, health[0].GoodSamples);
        Sys.ActorSelection(monitor.Path / "channel-0").Tell(new ChannelActor.Inspect([]), progress);
        Assert.Equal("RAMP", (await progress.ExpectMsgAsync<ChannelHealth>()).Name);
    }

    [Fact]
    public async Task The_link_stops_reading_when_the_recorder_is_a_window_behind_and_can_end_without_it()
    {
        var (link, recorder) = await LinkAWindowAheadAsync();

        link.Tell(new LinkActor.Stop());

        await ExpectTerminatedAsync(link);
        Assert.False(recorder.HasMessages);
    }

    [Fact]
    public async Task An_answer_from_the_recorder_lets_a_paused_link_read_on()
    {
        var (link, recorder) = await LinkAWindowAheadAsync();

        recorder.Reply(new LinkActor.Stored());
        await recorder.ExpectMsgAsync<RecorderActor.Store>();
        link.Tell(new LinkActor.Stop());

        await ExpectTerminatedAsync(link);
        Assert.False(recorder.HasMessages);
    }

    [Fact]
    public async Task A_link_that_is_stopped_between_tries_leaves_the_port_shut()
    {
        var (source, monitor) = (new ScriptedSource { FailedOpenings = [1] }, CreateTestProbe());
        var settings = new AcquisitionSettings("run")
        {
            WaitForPort = TimeSpan.FromDays(1),
            RetryInterval = TimeSpan.FromDays(1),
        };
        var link = await WatchAsync(Sys.ActorOf(LinkActor.Props(source, settings, ActorRefs.Nobody, monitor)));

        await monitor.ExpectMsgAsync<LinkActor.Notice>();
        link.Tell(new LinkActor.Stop());

        await ExpectTerminatedAsync(link);
        Assert.Equal(1, source.Openings);
    }

    private async Task<(IActorRef Link, TestProbe Recorder)> LinkAWindowAheadAsync()
    {
        var (source, recorder) = (new ScriptedSource(), CreateTestProbe());
        Array.ForEach([.. Enumerable.Range(0, LinkActor.MaxUnstoredReads + 5)], sample => source.Sends(sample, 1));
        var link = await WatchAsync(Sys.ActorOf(LinkActor.Props(source, new("run"), recorder, ActorRefs.Nobody)));
        recorder.ReceiveN(LinkActor.MaxUnstoredReads, ChildProcess.Timeout);
        return (link, recorder);
    }
}
