using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors.Sensors;
using PolActors.Studies.Running;
using Spectre.Console.Rendering;

namespace PolActors.Cli.Terminal;

/// <summary>
/// Progress and messages on standard error: bars on a terminal, plain lines elsewhere. Any thread may call it.
/// Dispose of it before printing results.
/// </summary>
internal abstract class ProgressDisplay : IProgressDisplay, IDisposable
{
    private CommandLog? _log;

    public ILoggerFactory Logs => _log?.Factory ?? NullLoggerFactory.Instance;

    /// <summary>A verbose log would break up the bars, so it gets plain lines too.</summary>
    public static ProgressDisplay Open(ParseResult parsed)
    {
        var log = parsed.Log();
        var display = Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
            || log is { IsVerbose: true }
                ? new ProgressLines(Console.Error, TimeProvider.System)
                : ProgressBars.OnStandardError();
        display._log = log;
        log?.WarnOnDisplay = display.PrintWarning;
        return display;
    }

    /// <summary>Moves the task's bar, which appears when first named. Off a terminal, a line now and then.</summary>
    /// <param name="fraction">From 0 to 1, or null if the end is not known.</param>
    public abstract void Report(string task, double? fraction, string detail = "");

    /// <summary>As <see cref="Report"/>, but off a terminal every line is printed, as it is, for scripts.</summary>
    public abstract void Step(string task, double? fraction, string line);

    /// <summary>As <see cref="Report"/>, but off a terminal it prints only if nothing else has for a while.</summary>
    public virtual void Stage(string task, double? fraction, string detail = "") => Report(task, fraction, detail);

    /// <summary>Prints a line that stays, on a terminal or off.</summary>
    public void Say(string line)
    {
        _log?.Shown.Write(LogLevel.Information, line);
        Print(line);
    }

    /// <summary>Keeps a panel under the bars, drawn for the terminal's height in lines. A log has none.</summary>
    public virtual void Pin(Func<int, IRenderable> draw)
    {
    }

    public void Warn(string warning)
    {
        _log?.Shown.Write(LogLevel.Warning, warning);
        PrintWarning(warning);
    }

    public void Show(SensorNotice notice) => (notice.IsWarning ? Warn : (Action<string>)Say)(notice.Text);

    public virtual void Dispose() => _log?.WarnOnDisplay = null;

    protected abstract void Print(string line);

    protected abstract void PrintWarning(string warning);
}
