using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Acquisition;

/// <summary>Starts the acquisition actors, and waits for their result.</summary>
internal static class AcquisitionRunner
{
    /// <summary>Records a run. Cancelling is a normal end: all that has been read is written.</summary>
    /// <exception cref="Readout.InputException">The port, the description or the disk cannot be used.</exception>
    public static async Task<AcquisitionResult> RecordAsync(
        ActorSystem system,
        IBoardSource source,
        AcquisitionSettings settings,
        AcquisitionObserver observer,
        CancellationToken cancellation)
    {
        DirfileWriter.RequireFree(settings.RunPath);
        var outcome = new TaskCompletionSource<AcquisitionResult>(TaskCreationOptions.RunContinuationsAsynchronously);

        var supervisor = system.ActorOf(AcquisitionSupervisor.Props(source, settings, observer, outcome));
        using var registration = cancellation.Register(() => supervisor.Tell(new AcquisitionSupervisor.Cancel()));
        return await system.SupervisedAsync(outcome.Task).ConfigureAwait(false);
    }
}

/// <param name="Link">Null if no frame ever came, and so there is no run.</param>
/// <param name="Loss">Why the board was lost for good. Null if the run reached its length or was cancelled.</param>
internal sealed record AcquisitionResult(LinkRecord? Link, string? Loss);

/// <param name="SampleLimit">The length that the run will have, if it has a limit.</param>
internal sealed record AcquisitionProgress(LinkRecord Link, long? SampleLimit)
{
    /// <summary>The time since the last frame.</summary>
    public double SilenceS { get; init; }
}

/// <summary>Callbacks that follow a recording. If one blocks or throws, the recording goes on.</summary>
internal sealed record AcquisitionObserver
{
    /// <summary>The port is open, for the first time.</summary>
    public Action Listening { get; init; } = () => { };

    /// <summary>The link went down or came back, in a sentence.</summary>
    public Action<string> Notice { get; init; } = _ => { };

    public Action<AcquisitionProgress> Progress { get; init; } = _ => { };
}
