namespace PolActors.Actors.Solving;

/// <summary>
/// Owns one chunk: estimates its noise, and applies the weights that follow. It runs on the compute dispatcher. A chunk
/// holds only caches, so after a crash the new instance simply does the same order again.
/// </summary>
internal sealed class ChunkNoiseEstimator : ReceiveActor
{
    private Chunk _chunk;

    public ChunkNoiseEstimator(WorkspacePool pool, int index, IActorRef accumulator)
    {
        _chunk = pool.CreateChunk(index);
        Receive<WorkOrder>(order =>
        {
            _chunk = pool.Renew(_chunk);
            accumulator.Tell(new MapAccumulator.Add(order.Id, pool.Perform(_chunk, order.Step)));
        });
    }

    protected override void PreRestart(Exception reason, object message)
    {
        base.PreRestart(reason, message);
        Self.Forward(message);
    }

    protected override void PostStop() => _chunk.Dispose();
}
