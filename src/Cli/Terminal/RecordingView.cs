using PolActors.Actors.Acquisition;
using PolActors.Actors.Live;
using PolActors.Readout.Live;
using PolActors.Storage.Runs;

namespace PolActors.Cli.Terminal;

/// <summary>Shows a recording on the terminal.</summary>
internal sealed class RecordingView(ProgressDisplay display, string sourceName, LiveRun live)
{
    private const string TaskName = "samples";
    private const int MaxNamed = 20;

    private readonly Lock _lock = new();
    private readonly AlarmLines _alarms = new(display);
    private AcquisitionProgress? _last;
    private int _warningsShown;
    private bool _isOver;

    public AcquisitionObserver Observer => new()
    {
        Listening = () => display.Say($"recording {sourceName} into {live.Settings.RunPath}"),
        Notice = display.Say,
        Progress = Show,
    };

    /// <summary>The note that the operator is typing. Null if there is no keyboard.</summary>
    public string? Draft { get; set; }

    public static string Describe(LinkRecord link) => FormattableString.Invariant(
        $"{link.SampleCount} samples at {link.SampleRateHz} Hz, {link.FramesLost} lost");

    /// <summary>
    /// Waits for the live channels to reach the end of the run, and says what the user must know of it.
    /// </summary>
    public async Task ConcludeAsync(AcquisitionResult result)
    {
        var status = await live.FinishAsync();
        lock (_lock)
        {
            _isOver = true;
            _alarms.Show(status);
            if (_last is { } last)
            {
                var final = last with { Link = result.Link ?? last.Link };
                display.Pin(height => StatusTable.Draw(final, status, height, draft: null));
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

        ShowWarnings(link);
        if (link.FramesLost > 0 || link.Resets.Count > 0)
        {
            display.Warn($"frames lost: {link.FramesLost}; restarts of the board: {link.Resets.Count}. "
                + $"{Path.Combine(live.Settings.RunPath, LinkRecord.NameInRun)} says where.");
        }

        if (status.AnalysedSamples < link.SampleCount && status.Problems.Count == 0)
        {
            display.Say($"the live channels reached sample {status.AnalysedSamples}. "
                + $"`polactors view {live.Settings.RunPath}` goes through the whole run.");
        }

        var deadChannels = status.Channels.Where(channel => channel.State == ChannelState.Dead);
        if (deadChannels.Select(channel => channel.Name).ToArray() is [_, ..] dead)
        {
            display.Warn(
                $"these channels look dead (constant, or always flagged): {Phrases.FirstFew(dead, MaxNamed)}.");
        }
    }

    private void ShowWarnings(LinkRecord link)
    {
        for (; _warningsShown < link.Warnings.Count; _warningsShown++)
        {
            display.Warn(link.Warnings[_warningsShown]);
        }
    }

    private void Show(AcquisitionProgress progress)
    {
        lock (_lock)
        {
            if (!_isOver)
            {
                var status = live.Status;
                _last = progress;
                ShowWarnings(progress.Link);
                _alarms.Show(status);
                var fraction = (double)progress.Link.SampleCount / progress.SampleLimit;
                display.Report(TaskName, fraction, Describe(progress.Link));
                display.Pin(height => StatusTable.Draw(progress, status, height, Draft));
            }
        }
    }
}
