using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Rpc;

/// <summary>What a <see cref="BoardServer"/> serves, to any number of readers. Its counter never restarts.</summary>
internal interface ISampleFeed
{
    /// <summary>Completes once the columns are known.</summary>
    Task<BoardDescription> Description { get; }

    /// <summary>The blocks up to the feed's end, as they come. Samples that it does not have are left out.</summary>
    /// <param name="firstSample">Null for the next that the board takes.</param>
    IAsyncEnumerable<SampleBlock> ReadAsync(long? firstSample, CancellationToken cancellation);
}
