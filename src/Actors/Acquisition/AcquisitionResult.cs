using PolActors.Protocols.Runs;

namespace PolActors.Actors.Acquisition;

/// <param name="Link">Null if no frame ever came, and so there is no run.</param>
/// <param name="Loss">Why the board was lost for good. Null if the run reached its length or was cancelled.</param>
internal sealed record AcquisitionResult(LinkRecord? Link, string? Loss);

/// <param name="SampleLimit">The length that the run will have, if it has a limit.</param>
internal sealed record AcquisitionProgress(LinkRecord Link, long? SampleLimit, IReadOnlyList<ChannelHealth> Channels)
{
    /// <summary>The time since the last frame.</summary>
    public double SilenceS { get; init; }
}

/// <summary>Told what a recording does. Nothing that it does, or fails to do, holds the recording up.</summary>
internal sealed record AcquisitionObserver
{
    /// <summary>The port is open, for the first time.</summary>
    public Action Listening { get; init; } = () => { };

    /// <summary>The link went down or came back, in a sentence.</summary>
    public Action<string> Notice { get; init; } = _ => { };

    public Action<AcquisitionProgress> Progress { get; init; } = _ => { };
}
