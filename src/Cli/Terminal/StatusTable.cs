using PolActors.Actors.Acquisition;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace PolActors.Cli.Terminal;

/// <summary>A link's health and its channels', on one screen. If not all fit, the worst come first.</summary>
internal static class StatusTable
{
    private const int MaxRows = 16;
    private const int OtherLines = 13;
    private const int NameWidth = 24;
    private const int DraftWidth = 60;

    // By convention, a link is silent after this long or three sample periods, whichever is longer.
    private const double MinSilenceS = 1;

    /// <summary>In order of concern.</summary>
    private enum State
    {
        Dead,
        Flagged,
        Waiting,
        Good,
    }

    /// <param name="draft">The note being typed. Null if there is no keyboard.</param>
    public static IRenderable Draw(AcquisitionProgress progress, int terminalHeight, string? draft)
    {
        ChannelHealth[] channels = [.. progress.Channels.Select(channel => channel.Recent ?? channel)];
        var rowCount = Math.Clamp(terminalHeight - OtherLines, 1, MaxRows);
        var shown = channels.Length <= rowCount
            ? channels
            : channels.OrderBy(StateOf).ThenByDescending(channel => channel.RmsVolts).Take(rowCount);
        var counts = channels.CountBy(StateOf).OrderByDescending(count => count.Key)
            .Select(count => $"{count.Value} {MarkupOf(count.Key)}");
        var order = channels.Length <= rowCount ? "" : " [grey](the worst, then the noisiest)[/]";
        return new Rows(
            new Markup(LinkLine(progress)),
            new Markup($"channels: {string.Join(", ", counts)}{order}"),
            Channels(shown),
            draft switch
            {
                null => Text.Empty,
                "" => new Markup("[grey]Type a note and press Enter. Ctrl-C ends the run.[/]"),
                _ => new Text($"note: {TerminalText.Printable(draft[Math.Max(0, draft.Length - DraftWidth)..])}_"),
            });
    }

    private static string LinkLine(AcquisitionProgress progress)
    {
        var link = progress.Link;
        var state = progress.SilenceS > Math.Max(MinSilenceS, 3 / link.SampleRateHz)
            ? $"[red]silent for {(long)progress.SilenceS} s[/]"
            : "[green]up[/]";
        return $"link: {state}; gaps {link.Gaps.Count}, resets {link.Resets.Count}, reconnects {link.Reconnects}, "
            + $"bytes discarded {link.BytesDiscarded}";
    }

    private static Table Channels(IEnumerable<ChannelHealth> channels)
    {
        var table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey).AddColumns("Channel", "State");
        string[] figures = ["Mean (V)", "RMS (V)", "Flagged"];
        Array.ForEach(figures, title => table.AddColumn(new TableColumn(title).RightAligned().Width(11)));
        foreach (var channel in channels)
        {
            var name = channel.Name.Length > NameWidth ? $"{channel.Name[..(NameWidth - 1)]}…" : channel.Name;
            var flagged = (double)channel.FlaggedSamples / Math.Max(1, channel.GoodSamples + channel.FlaggedSamples);
            table.AddRow(
                Markup.Escape(TerminalText.Printable(name).ReplaceLineEndings("?")),
                MarkupOf(StateOf(channel)),
                channel.GoodSamples > 0 ? $"{channel.MeanVolts:0.000e+00}" : "",
                channel.GoodSamples > 0 ? $"{channel.RmsVolts:0.00e+00}" : "",
                $"{flagged:0.0%}");
        }

        return table;
    }

    private static State StateOf(ChannelHealth channel) => channel switch
    {
        { IsDead: true } => State.Dead,
        { FlaggedSamples: > 0 } => State.Flagged,
        { GoodSamples: 0 } => State.Waiting,
        _ => State.Good,
    };

    private static string MarkupOf(State state) => state switch
    {
        State.Dead => "[red]dead[/]",
        State.Flagged => "[yellow]flagged[/]",
        State.Waiting => "[grey]waiting[/]",
        _ => "[green]good[/]",
    };
}
