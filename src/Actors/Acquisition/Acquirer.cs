using Akka.Actor;
using PolActors.Protocols.Dirfiles;
using PolActors.Protocols.Links;

namespace PolActors.Actors.Acquisition;

/// <summary>The way in to the acquisition actors.</summary>
internal static class Acquirer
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

        // An observer may block, on a terminal that is not being read, so it is kept off the shared threads.
        var monitor = MonitorActor.Props(observer, ChannelActor.Props).WithDispatcher(ActorSystems.OwnThread);
        var supervisor = system.ActorOf(AcquisitionSupervisor.Props(source, settings, monitor, outcome));
        using var registration = cancellation.Register(() => supervisor.Tell(new AcquisitionSupervisor.Cancel()));
        return await outcome.Task.ConfigureAwait(false);
    }
}
