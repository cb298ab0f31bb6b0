using Akka.Configuration;
using Akka.Dispatch;

namespace PolActors.Actors;

/// <summary>
/// Threads for actors that block. One is started whenever work finds none idle, up to <c>max-threads</c>. They sleep at
/// once: Akka's own dedicated threads spin first, which costs a recording at 60 Hz 0.4% of a core.
/// </summary>
internal sealed class BlockingExecutor(string id, int maxThreads) : ExecutorService(id)
{
    private readonly Queue<IRunnable> _work = [];
    private int _threads, _idleThreads;
    private bool _isShutDown;

    public override void Execute(IRunnable run)
    {
        lock (_work)
        {
            _work.Enqueue(_isShutDown ? throw new RejectedExecutionException($"{Id} has been shut down.") : run);
            if (_work.Count > _idleThreads && _threads < maxThreads)
            {
                _threads++;
                new Thread(Work) { IsBackground = true, Name = Id }.UnsafeStart();
            }

            Monitor.Pulse(_work);
        }
    }

    public override void Shutdown()
    {
        lock (_work)
        {
            _isShutDown = true;
            Monitor.PulseAll(_work);
        }
    }

    private void Work()
    {
        while (Take() is { } run)
        {
            run.Run();
        }
    }

    /// <summary>Null once it is shut down and all the work is done.</summary>
    private IRunnable? Take()
    {
        lock (_work)
        {
            for (_idleThreads++; _work.Count == 0 && !_isShutDown;)
            {
                Monitor.Wait(_work);
            }

            _idleThreads--;
            return _work.TryDequeue(out var run) ? run : null;
        }
    }

    /// <summary>What a dispatcher's <c>executor</c> names.</summary>
    internal sealed class Configurator(Config config, IDispatcherPrerequisites prerequisites)
        : ExecutorServiceConfigurator(config, prerequisites)
    {
        public override ExecutorService Produce(string id) =>
            new BlockingExecutor(id, Config.GetInt("max-threads", int.MaxValue));
    }
}
