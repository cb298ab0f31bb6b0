using Akka.Actor;
using Akka.TestKit.Xunit2;

namespace PolActors.Actors.Tests;

public sealed class OwnThreadDispatcherTests() : TestKit(ActorSystems.Configure("akka.test.single-expect-default = 5m"))
{
    [Fact]
    public async Task A_blocked_actor_holds_up_no_other_and_each_thread_ends_with_its_actor()
    {
        var release = new TaskCompletionSource();
        var props = Props.Create(() => new Blocker()).WithDispatcher(ActorSystems.OwnThread);
        var (blocked, free) = (Sys.ActorOf(props), Sys.ActorOf(props));

        blocked.Tell(release.Task);
        free.Tell(Task.CompletedTask);
        var freeThread = await ExpectMsgFromAsync<Thread>(free);
        release.SetResult();
        var blockedThread = await ExpectMsgFromAsync<Thread>(blocked);
        Sys.Stop(free);

        Assert.Equal(ActorSystems.OwnThread, freeThread.Name);
        Assert.True(freeThread.Join(ChildProcess.Timeout));
        Assert.True(blockedThread.IsAlive);
    }

    private sealed class Blocker : ReceiveActor
    {
        public Blocker() => Receive<Task>(task =>
        {
            task.Wait();
            Sender.Tell(Thread.CurrentThread);
        });
    }
}
