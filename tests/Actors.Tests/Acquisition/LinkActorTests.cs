using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using PolActors.Actors.Acquisition;

namespace PolActors.Actors.Tests.Acquisition;

public sealed class LinkActorTests() : TestKit("akka.loglevel = OFF\nakka.test.single-expect-default = 60s")
{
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
