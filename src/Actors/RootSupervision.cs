using System.Reflection;
using System.Runtime.ExceptionServices;
using Akka.Actor.Internal;

namespace PolActors.Actors;

/// <summary>
/// The supervision of every top-level actor. Akka would restart one that fails, and its caller would wait for ever for
/// an answer that the new instance knows nothing of. Here it is stopped, and the caller gets the exception.
/// </summary>
internal static class RootSupervision
{
    /// <summary>Waits for an actor's answer, or throws what made a top-level actor of this system fail.</summary>
    public static async Task<T> SupervisedAsync<T>(this ActorSystem system, Task<T> answer)
    {
        var failure = FailureOf(system);
        await Task.WhenAny(answer, failure.Stopped.Task).ConfigureAwait(false);
        if (!answer.IsCompletedSuccessfully && failure.Cause.Task.IsCompleted)
        {
            ExceptionDispatchInfo.Throw(await failure.Cause.Task.ConfigureAwait(false));
        }

        return await answer.ConfigureAwait(false);
    }

    /// <summary>Completes at once on a failure. A child that blocks must heed it, or its parent cannot stop.</summary>
    public static Task WhenFailed(this ActorSystem system) => FailureOf(system).Cause.Task;

    /// <summary>What the actor's own code threw. Akka wraps an exception from a constructor three times.</summary>
    public static Exception Unwrap(Exception failure) =>
        failure is ActorInitializationException or TypeLoadException or TargetInvocationException
        && failure.InnerException is { } inner
            ? Unwrap(inner)
            : failure;

    private static Failure FailureOf(ActorSystem system) => system.WithExtension<Failure, FailureProvider>();

    /// <summary>Named in the configuration as the strategy of Akka's user guardian.</summary>
    internal sealed class Configurator : SupervisorStrategyConfigurator
    {
        public override SupervisorStrategy Create() => new StopAndReport();
    }

    private sealed class StopAndReport() : OneForOneStrategy(_ => Directive.Stop)
    {
        /// <summary>The caller hears only now, when the actor's children have closed their files and ports.</summary>
        public override void HandleChildTerminated(
            IActorContext actorContext, IActorRef child, IEnumerable<IInternalActorRef> children)
        {
            if (FailureOf(actorContext.System) is var failure && child.Equals(failure.Actor))
            {
                failure.Stopped.TrySetResult();
            }
        }

        public override void ProcessFailure(
            IActorContext context,
            bool restart,
            IActorRef child,
            Exception cause,
            ChildRestartStats stats,
            IReadOnlyCollection<ChildRestartStats> children)
        {
            var failure = FailureOf(context.System);
            failure.Actor ??= child;
            failure.Cause.TrySetResult(Unwrap(cause));
            base.ProcessFailure(context, restart, child, cause, stats, children);
        }
    }

    /// <summary>The first failure of a top-level actor in one system.</summary>
    private sealed class Failure : IExtension
    {
        public IActorRef? Actor { get; set; }

        public TaskCompletionSource<Exception> Cause { get; } = new();

        public TaskCompletionSource Stopped { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    private sealed class FailureProvider : ExtensionIdProvider<Failure>
    {
        public override Failure CreateExtension(ExtendedActorSystem system) => new();
    }
}
