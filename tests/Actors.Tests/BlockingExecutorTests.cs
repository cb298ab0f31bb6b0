using Akka.Dispatch;

namespace PolActors.Actors.Tests;

public sealed class BlockingExecutorTests
{
    [Fact]
    public void Work_that_blocks_holds_up_no_other()
    {
        var executor = new BlockingExecutor("test", int.MaxValue);
        for (var round = 1; round <= 5; round++)
        {
            // Some threads are idle from the round before, and one more is needed.
            var allRunning = new CountdownEvent(round);
            for (var work = 0; work < round; work++)
            {
                executor.Execute(new ActionRunnable(() =>
                {
                    allRunning.Signal();
                    allRunning.Wait(ChildProcess.Timeout);
                }));
            }

            Assert.True(allRunning.Wait(ChildProcess.Timeout));
        }

        executor.Shutdown();
    }

    [Fact]
    public async Task One_thread_does_all_in_order_even_after_a_shutdown_and_then_takes_no_more()
    {
        var (executor, done, ended) = (new BlockingExecutor("test", 1), new List<int>(), new TaskCompletionSource());
        foreach (var number in Enumerable.Range(0, 1000))
        {
            executor.Execute(new ActionRunnable(() => done.Add(number)));
        }

        executor.Execute(new ActionRunnable(ended.SetResult));
        executor.Shutdown();

        await ended.Task.WaitAsync(ChildProcess.Timeout);
        Assert.Equal(Enumerable.Range(0, 1000), done);
        Assert.Throws<RejectedExecutionException>(() => executor.Execute(new ActionRunnable(() => { })));
    }
}
