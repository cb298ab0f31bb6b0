using PolActors.Actors.Live;

namespace PolActors.Cli.Terminal;

/// <summary>Prints a run's alarms and the live actors' problems, each once.</summary>
internal sealed class AlarmLines(ProgressDisplay display)
{
    private readonly HashSet<object> _shown = [];

    public void Show(LiveStatus status)
    {
        foreach (var problem in status.Problems.Where(_shown.Add))
        {
            display.Warn(TerminalText.Printable(problem));
        }

        foreach (var change in status.AlarmEvents.Where(_shown.Add))
        {
            var line =
                TerminalText.Printable(FormattableString.Invariant($"{change.Sentence} (at {change.Seconds:0} s)"));
            (change.IsRaised ? (Action<string>)display.Warn : display.Say)(line);
        }
    }
}
