using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Event;
using Microsoft.Extensions.Logging;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace PolActors.Actors;

/// <summary>
/// Starts the actor system that a command runs on, with its log and its <see cref="RootSupervision"/>.
/// </summary>
internal static class ActorSystems
{
    public const string Name = "polactors";

    /// <summary>For an actor that blocks. It is Akka's name, with a <see cref="BlockingExecutor"/>.</summary>
    public const string OwnThread = "akka.io.pinned-dispatcher";

    /// <summary>
    /// Settings for a recording, whose timers are all multiples of this. Each tick wakes two threads.
    /// </summary>
    public const string SlowTicks = "akka.scheduler.tick-duration = 125ms";

    // Standard output is for results, so Akka's own loggers are off. The command decides what Ctrl-C means and when the
    // process ends, so Akka's shutdown hooks are off too.
    private static readonly Config Defaults = ConfigurationFactory.ParseString($$"""
        akka {
          loglevel = INFO
          stdout-loglevel = OFF
          loggers = []
          log-dead-letters = off
          log-dead-letters-during-shutdown = off
          actor.guardian-supervisor-strategy = "{{typeof(RootSupervision.Configurator).AssemblyQualifiedName}}"
          scheduler.tick-duration = 50ms
          coordinated-shutdown {
            run-by-clr-shutdown-hook = off
            run-by-actor-system-terminate = off
          }
        }
        {{OwnThread}} {
          type = Dispatcher
          executor = "{{typeof(BlockingExecutor.Configurator).AssemblyQualifiedName}}"
        }
        polactors.live {
          type = Dispatcher
          executor = "{{typeof(BlockingExecutor.Configurator).AssemblyQualifiedName}}"
          max-threads = {{LiveThreads}}
        }
        """);

    public static int LiveThreads => Math.Max(1, Environment.ProcessorCount / 2);

    /// <param name="settings">HOCON that adds to the defaults, or overrides them.</param>
    /// <param name="setups">What HOCON cannot say, such as a certificate.</param>
    public static ActorSystem Create(ILoggerFactory logs, string settings = "", params Setup[] setups)
    {
        // With a setup, Akka also loads the libraries that read App.config, which cost some 8 MB.
        var config = ConfigurationFactory.ParseString(settings).WithFallback(Defaults);
        var system = setups is []
            ? ActorSystem.Create(Name, config)
            : ActorSystem.Create(
                Name, ActorSystemSetup.Create([BootstrapSetup.Create().WithConfig(config), .. setups]));
        system.EventStream.Subscribe(new LogBridge(logs), typeof(LogEvent));
        return system;
    }

    /// <summary>
    /// Passes Akka's log, and our actors' with it, to Microsoft.Extensions.Logging. Akka.Hosting's bridge is an actor,
    /// whose mailbox may still hold the last entries when the system ends. This one has no mailbox.
    /// </summary>
    private sealed class LogBridge(ILoggerFactory logs) : MinimalLogger
    {
        protected override void Log(object message)
        {
            var entry = (LogEvent)message;
            var level = entry switch
            {
                Error => LogLevel.Error,
                Warning => LogLevel.Warning,
                Info => LogLevel.Information,
                _ => LogLevel.Debug,
            };
            var category = entry.LogClass == typeof(DummyClassForStringSources) ? "Akka" : entry.LogClass.FullName!;
            logs.CreateLogger(category).Log(level, default, entry.Message, entry.Cause, (text, _) => $"{text}");
        }
    }
}
