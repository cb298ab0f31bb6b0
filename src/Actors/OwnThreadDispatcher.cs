using Akka.Configuration;
using Akka.Dispatch;

namespace PolActors.Actors;

/// <summary>
/// Gives each actor a thread that sleeps as soon as its mailbox is empty. Akka's own pinned threads spin first, which
/// costs a slow recording as much as storing its frames does.
/// </summary>
internal sealed class OwnThreadDispatcher(Config config, IDispatcherPrerequisites prerequisites)
    : MessageDispatcherConfigurator(config, prerequisites)
{
    public override MessageDispatcher Dispatcher() => new PinnedDispatcher(
        this,
        Config.GetString("id"),
        throughput: int.MaxValue,
        throughputDeadlineTime: null,
        new ThreadFactory(),
        Config.GetTimeSpan("shutdown-timeout"));

    private sealed class ThreadFactory : ExecutorServiceFactory
    {
        public override ExecutorService Produce(string id) => new SleepingThread(id);
    }

    private sealed class SleepingThread : ExecutorService
    {
        // A null ends the thread. BlockingCollection and Channel would spin as well, or wake the thread pool.
        private readonly Queue<IRunnable?> _waiting = new();

        public SleepingThread(string id)
            : base(id) => new Thread(RunAll) { Name = id, IsBackground = true }.Start();

        public override void Execute(IRunnable run) => Add(run);

        public override void Shutdown() => Add(null);

        private void Add(IRunnable? work)
        {
            lock (_waiting)
            {
                _waiting.Enqueue(work);
                Monitor.Pulse(_waiting);
            }
        }

        private void RunAll()
        {
            while (Take() is { } work)
            {
                work.Run();
            }
        }

        private IRunnable? Take()
        {
            lock (_waiting)
            {
                while (_waiting.Count == 0)
                {
                    Monitor.Wait(_waiting);
                }

                return _waiting.Dequeue();
            }
        }
    }
}
