using PolActors.Studies.Running;
using Spectre.Console.Rendering;

namespace PolActors.Cli.Terminal;

/// <summary>
/// Progress and messages on standard error: bars on a terminal, plain lines elsewhere. Any thread may call it.
/// Dispose of it before printing results.
/// </summary>
internal abstract class ProgressDisplay : IProgressDisplay, IDisposable
{
    public static ProgressDisplay Open() =>
        Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
            ? new ProgressLines(Console.Error, TimeProvider.System)
            : ProgressBars.OnStandardError();

    /// <summary>Moves the task's bar, which appears when first named. Off a terminal, a line now and then.</summary>
    /// <param name="fraction">From 0 to 1, or null if the end is not known.</param>
    public abstract void Report(string task, double? fraction, string detail = "");

    /// <summary>As <see cref="Report"/>, but off a terminal every line is printed, as it is, for scripts.</summary>
    public abstract void Step(string task, double? fraction, string line);

    /// <summary>As <see cref="Report"/>, but off a terminal it only breaks a long silence.</summary>
    public virtual void Stage(string task, double? fraction, string detail = "") => Report(task, fraction, detail);

    /// <summary>Prints a line that stays, on a terminal or off.</summary>
    public abstract void Say(string line);

    /// <summary>Keeps a picture under the bars, drawn for the terminal's height in lines. A log has none.</summary>
    public virtual void Pin(Func<int, IRenderable> draw)
    {
    }

    public abstract void Warn(string warning);

    public abstract void Dispose();
}
