using PolActors.Actors.Acquisition;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Terminal;

/// <summary>Shows a recording on the terminal.</summary>
internal sealed class RecordingView(ProgressDisplay display, string sourceName, string runPath)
{
    private const string TaskName = "samples";
    private const int MaxNamed = 20;

    private readonly Lock _lock = new();
    private AcquisitionProgress? _last;
    private bool _isOver;

    public AcquisitionObserver Observer => new()
    {
        Listening = () => display.Say($"recording {sourceName} into {runPath}"),
        Notice = display.Say,
        Progress = Show,
    };

    /// <summary>The note that the operator is typing. Null if there is no keyboard.</summary>
    public string? Draft { get; set; }

    public static string Describe(LinkRecord link) => FormattableString.Invariant(
        $"{link.SampleCount} samples at {link.SampleRateHz} Hz, {link.FramesLost} lost");

    public void Conclude(AcquisitionResult result)
    {
        lock (_lock)
        {
            _isOver = true;
            if (_last is { } last)
            {
                var final = last with { Link = result.Link ?? last.Link };
                display.Pin(height => StatusTable.Draw(final, height, draft: null));
            }
        }

        if (result.Link is not { } link)
        {
            if (result.Loss is null)
            {
                display.Warn($"no frame came from {sourceName}, so there is no run.");
            }

            return;
        }

        if (result.Loss is null)
        {
            display.Report(TaskName, 1, Describe(link));
        }

        if (link.FramesLost > 0 || link.Resets.Count > 0)
        {
            display.Warn($"frames lost: {link.FramesLost}; restarts of the board: {link.Resets.Count}. "
                + $"{Path.Combine(runPath, LinkRecord.NameInRun)} says where.");
        }

        if (_last?.Channels.Where(channel => channel.IsDead).Select(channel => channel.Name).ToArray() is [_, ..] dead)
        {
            display.Warn(
                $"these channels look dead (constant, or always flagged): {Phrases.FirstFew(dead, MaxNamed)}.");
        }
    }

    private void Show(AcquisitionProgress progress)
    {
        lock (_lock)
        {
            if (!_isOver)
            {
                _last = progress;
                var fraction = (double)progress.Link.SampleCount / progress.SampleLimit;
                display.Report(TaskName, fraction, Describe(progress.Link));
                display.Pin(height => StatusTable.Draw(progress, height, Draft));
            }
        }
    }
}
