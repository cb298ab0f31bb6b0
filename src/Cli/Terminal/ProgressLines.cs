using System.Globalization;

namespace PolActors.Cli.Terminal;

/// <summary>Progress for a log: each task's start and end, and a line every few seconds between.</summary>
internal sealed class ProgressLines(TextWriter log, TimeProvider clock) : ProgressDisplay
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, (long Timestamp, bool Finished)> _lastPrinted = [];
    private readonly Lock _lock = new();
    private long _silentSince = clock.GetTimestamp();

    public override void Report(string task, double? fraction, string detail = "")
    {
        var finished = fraction >= 1;
        lock (_lock)
        {
            if (_lastPrinted.TryGetValue(task, out var last) && last.Finished == finished
                && (finished || clock.GetElapsedTime(last.Timestamp) < Interval))
            {
                return;
            }

            _lastPrinted[task] = (clock.GetTimestamp(), finished);
            var percent = fraction is { } known
                ? string.Create(CultureInfo.InvariantCulture, $" {Math.Floor(100 * Math.Clamp(known, 0, 1))}%")
                : "";
            Say($"{task}:{percent} {detail}".TrimEnd(' ', ':'));
        }
    }

    public override void Step(string task, double? fraction, string line) => Say(line);

    public override void Stage(string task, double? fraction, string detail = "")
    {
        lock (_lock)
        {
            if (fraction is not >= 1 && clock.GetElapsedTime(_silentSince) >= Interval)
            {
                Report(task, fraction, detail);
            }
        }
    }

    protected override void Print(string line)
    {
        lock (_lock)
        {
            log.WriteLine(TerminalText.Printable(line));
            _silentSince = clock.GetTimestamp();
        }
    }

    protected override void PrintWarning(string warning) => Print($"warning: {warning}");

    public override void Dispose()
    {
        base.Dispose();
        log.Flush();
    }
}
