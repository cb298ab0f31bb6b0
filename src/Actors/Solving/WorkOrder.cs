namespace PolActors.Actors.Solving;

/// <summary>Says which order an answer belongs to, so that a late or repeated answer is ignored.</summary>
/// <param name="Iteration">How many were done when the order was given, over all passes.</param>
/// <param name="Assignment">Rises with every order of a job.</param>
internal readonly record struct OrderId(int Pass, int Iteration, long Assignment);

/// <summary>Have these chunks do this step, and send back their total. A worker has one order at a time.</summary>
internal sealed record WorkOrder(OrderId Id, SolveStep Step, int[] Chunks)
{
    /// <summary>All the chunks that are this worker's. It may forget any other.</summary>
    public int[] Owned { get; init; } = Chunks;

    /// <summary>The pixels that each chunk touches.</summary>
    public IReadOnlyList<int[]> ChunkPixels { get; init; } = [];
}

/// <param name="Total">Valid until the worker gets its next order.</param>
/// <param name="WorkS">From when the worker had the order until it had the total.</param>
internal sealed record WorkDone(OrderId Id, StepTotal Total, double WorkS);
