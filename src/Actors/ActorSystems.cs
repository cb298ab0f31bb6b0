using Akka.Actor;
using Akka.Configuration;
using Akka.Dispatch;
using Akka.Event;

namespace PolActors.Actors;

/// <summary>
/// Starts the actor system that a command runs on. Standard output is for results, so Akka stays off it.
/// </summary>
internal static class ActorSystems
{
    public const string Name = "polactors";

    /// <summary>The dispatcher for an actor that blocks: it gets a thread to itself.</summary>
    public const string OwnThread = "akka.io.pinned-dispatcher";

    // The command decides what Ctrl-C means and when the process ends, so Akka's own shutdown hooks are off.
    private static readonly Config Quiet = ConfigurationFactory.ParseString($$"""
        akka {
          loglevel = WARNING
          stdout-loglevel = OFF
          loggers = ["{{typeof(StandardErrorLogger).AssemblyQualifiedName}}"]
          logger-startup-timeout = 60s
          log-dead-letters = off
          log-dead-letters-during-shutdown = off
          scheduler.tick-duration = 50ms
          coordinated-shutdown {
            run-by-clr-shutdown-hook = off
            run-by-actor-system-terminate = off
          }
        }
        {{OwnThread}}.type = "{{typeof(OwnThreadDispatcher).AssemblyQualifiedName}}"
        """);

    /// <param name="settings">HOCON that adds to the defaults, or overrides them.</param>
    public static ActorSystem Create(string settings = "") => ActorSystem.Create(Name, Configure(settings));

    public static Config Configure(string settings) => ConfigurationFactory.ParseString(settings).WithFallback(Quiet);

    internal sealed class StandardErrorLogger : ReceiveActor, IRequiresMessageQueue<ILoggerMessageQueueSemantics>
    {
        public StandardErrorLogger()
        {
            Receive<InitializeLogger>(_ => Sender.Tell(new LoggerInitialized()));
            Receive<LogEvent>(entry => Console.Error.WriteLine($"warning: {entry.Message}"));
        }
    }
}
