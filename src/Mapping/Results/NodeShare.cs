namespace PolActors.Mapping.Results;

/// <summary>What one process did in a solve.</summary>
internal sealed record NodeShare(string Name)
{
    /// <summary>Steps of a chunk that it did, and that counted.</summary>
    public long ChunkSteps { get; init; }

    public double WorkS { get; init; }

    /// <summary>The rest of the time for which it was a member.</summary>
    public double WaitS { get; init; }

    /// <summary>To it and from it.</summary>
    public long BytesMoved { get; init; }

    /// <summary>Whether it ever became unreachable without leaving the cluster.</summary>
    public bool WasLost { get; init; }

    /// <summary>For a node that came back.</summary>
    public static NodeShare operator +(NodeShare one, NodeShare other) => new(one.Name)
    {
        ChunkSteps = one.ChunkSteps + other.ChunkSteps,
        WorkS = one.WorkS + other.WorkS,
        WaitS = one.WaitS + other.WaitS,
        BytesMoved = one.BytesMoved + other.BytesMoved,
        WasLost = one.WasLost || other.WasLost,
    };
}
