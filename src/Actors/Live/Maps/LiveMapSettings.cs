using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Mapping.Results;
using PolActors.Mapping.Solving;
using PolActors.Mapping.Streams;

namespace PolActors.Actors.Live.Maps;

/// <summary>How to map a growing run, and what to do with each map.</summary>
internal sealed record LiveMapSettings
{
    /// <summary>Null to choose from the scan, and from what viewers ask for.</summary>
    public int? Nside { get; init; }

    /// <summary>Null for all that the instrument measures.</summary>
    public StokesSet? Stokes { get; init; }

    public double? ChunkSeconds { get; init; }

    public ChunkOptions ChunkOptions { get; init; } = new();

    public SolveOptions SolveOptions { get; init; } = new();

    /// <summary>Null for half of the machine's memory.</summary>
    public long? MemoryBytes { get; init; }

    /// <summary>Writes each new map. Null if the maps are only looked at.</summary>
    public Action<MapResult>? Write { get; init; }

    public DutyCycle Pace { get; init; } = new();

    public ILoggerFactory Logs { get; init; } = NullLoggerFactory.Instance;
}

/// <summary>A live map at one moment.</summary>
internal sealed record LiveMapState
{
    /// <summary>The latest map. Null until there is one.</summary>
    public MapResult? Result { get; init; }

    public double MappedS => Result?.DurationS ?? 0;

    public bool IsUpdating { get; init; }

    /// <summary>Why the last update failed, in a sentence. Null if it did not.</summary>
    public string? Problem { get; init; }
}
