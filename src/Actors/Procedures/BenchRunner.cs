using Akka.Actor;
using PolActors.Protocols.Links;
using PolActors.Protocols.Procedures;

namespace PolActors.Actors.Procedures;

/// <summary>The way in to the bench's actors.</summary>
internal static class BenchRunner
{
    /// <summary>Cancelling is a normal end. After any end, the outputs are put back and the runs are kept.</summary>
    /// <exception cref="Readout.InputException">The port, the plan or the disk cannot be used.</exception>
    public static async Task<SessionRecord> RunAsync<TBoard>(
        ActorSystem system, TBoard board, SessionSettings settings, CancellationToken cancellation)
        where TBoard : IBoardSource, IStimulusTarget
    {
        var outcome = new TaskCompletionSource<SessionRecord>(TaskCreationOptions.RunContinuationsAsynchronously);

        // Writing blocks, so the bench has a thread of its own.
        var bench = system.ActorOf(Props.Create(() => new BenchActor(board, board, settings, outcome))
            .WithDispatcher(ActorSystems.OwnThread));
        using var registration = cancellation.Register(() => bench.Tell(new BenchActor.Cancel()));
        return await outcome.Task.ConfigureAwait(false);
    }
}
