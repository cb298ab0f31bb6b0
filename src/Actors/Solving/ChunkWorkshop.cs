using System.Collections.Concurrent;
using PolActors.Mapping.Chunks;
using PolActors.Mapping.Solving;

namespace PolActors.Actors.Solving;

/// <summary>
/// What the chunks of one process share: the run, the cache's budget, and a workspace for each busy thread.
/// </summary>
internal sealed class ChunkWorkshop(ChunkedRun run, long cacheBytes)
{
    public const string Dispatcher = "polactors.compute";

    private readonly CacheBudget _budget = new(cacheBytes);
    private readonly ConcurrentBag<Workspace> _idle = [];

    /// <summary>Threads of their own, so that long work never holds up the actors that coordinate it.</summary>
    public static string DispatcherSettings(int threads) => $$"""
        {{Dispatcher}} {
          type = Dispatcher
          executor = fork-join-executor
          dedicated-thread-pool.thread-count = {{threads}}
          throughput = 1
        }
        """;

    public Chunk CreateChunk(int index) => new(run, index, _budget);

    /// <summary>If the step throws, its workspace is dropped with whatever it left there.</summary>
    public ChunkAnswer Perform(Chunk chunk, SolveStep step)
    {
        var workspace = _idle.TryTake(out var idle) ? idle : new Workspace(run);
        var answer = chunk.Perform(step, workspace);
        _idle.Add(workspace);
        return answer;
    }
}
