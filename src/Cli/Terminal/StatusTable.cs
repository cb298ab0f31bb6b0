using PolActors.Actors.Acquisition;
using PolActors.Actors.Live;
using PolActors.Readout.Live;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace PolActors.Cli.Terminal;

/// <summary>A link's health and its channels', on one screen. If not all fit, the worst come first.</summary>
internal static class StatusTable
{
    private const int MaxRows = 16, MaxAlarms = 3, MaxFields = 4;
    private const int OtherLines = 13;
    private const int NameWidth = 14;
    private const int DraftWidth = 60;

    /// <param name="draft">The note being typed. Null if there is no keyboard.</param>
    public static IRenderable Draw(AcquisitionProgress progress, LiveStatus status, int terminalHeight, string? draft)
    {
        var channels = status.Channels;
        Markup[] concerns = [.. Concerns(status).Select(line => new Markup(line))];
        var rowCount = Math.Clamp(terminalHeight - OtherLines - concerns.Length, 1, MaxRows);
        var shown = channels.Count <= rowCount
            ? channels
            : channels.OrderBy(channel => channel.State).ThenByDescending(channel => channel.RmsV).Take(rowCount);
        var counts = channels.CountBy(channel => channel.State).OrderByDescending(count => count.Key)
            .Select(count => $"{count.Value} {MarkupOf(count.Key)}");
        var order = channels.Count <= rowCount ? "" : " [grey](the worst, then the noisiest)[/]";
        return new Rows(
        [
            new Markup(LinkLine(progress)),
            .. concerns,
            new Markup($"channels: {string.Join(", ", counts)}{order}"),
            Channels(shown),
            draft switch
            {
                null => Text.Empty,
                "" => new Markup("[grey]Type a note and press Enter. Ctrl-C ends the run.[/]"),
                _ => new Text($"note: {TerminalText.Printable(draft[Math.Max(0, draft.Length - DraftWidth)..])}_"),
            },
        ]);
    }

    private static string LinkLine(AcquisitionProgress progress)
    {
        var link = progress.Link;
        var state = LiveStatus.IsSilent(progress.SilenceS, link.SampleRateHz)
            ? $"[red]silent for {(long)progress.SilenceS} s[/]"
            : "[green]up[/]";
        return $"link: {state}; gaps {link.Gaps.Count}, resets {link.Resets.Count}, reconnects {link.Reconnects}, "
            + $"bytes discarded {link.BytesDiscarded}";
    }

    private static IEnumerable<string> Concerns(LiveStatus status)
    {
        foreach (var (index, alarm) in status.Alarms.Take(MaxAlarms).Index())
        {
            var more = index == MaxAlarms - 1 ? status.Alarms.Count - MaxAlarms : 0;
            yield return $"[white on red]ALARM[/] {Escaped(alarm.Text)}" + (more > 0 ? $", and {more} more" : "");
        }

        // Pointing is no news, and a field with no unit is seldom a reading.
        if (status.Fields.Where(field => field.Unit is not ("" or "deg")).Take(MaxFields).ToArray() is [_, ..] fields)
        {
            yield return Escaped(string.Join(
                ", ", fields.Select(field => $"{field.Name} {Figure(field.Value, "G5")} {field.Unit}")));
        }
    }

    private static Table Channels(IEnumerable<ChannelHealth> channels)
    {
        var table = new Table().Border(TableBorder.SimpleHeavy).BorderColor(Color.Grey);
        table.AddColumn(new TableColumn("Channel").Padding(0, 0)).AddColumn(new TableColumn("State").Padding(0, 0));
        string[] figures = ["Mean (V)", "RMS (V)", "White (/√Hz)", "Knee (Hz)", "Glitch", "Flags"];
        Array.ForEach(figures, title => table.AddColumn(new TableColumn(title).RightAligned().NoWrap().Padding(0, 0)));
        foreach (var channel in channels)
        {
            table.AddRow(
                Escaped(Shortened(channel.Name)),
                MarkupOf(channel.State),
                Figure(channel.MeanV, "0.000e+00"),
                Figure(channel.RmsV, "0.00e+00"),
                channel.Noise.NetKPerRootHz is { } net
                    ? Figure(net.Value, "0.00e+00 K")
                    : Figure(channel.Noise.WhitePerRootHz?.Value, "0.00e+00 V"),
                Figure(channel.Noise.KneeHz?.Value, "G2"),
                $"{channel.Glitches}",
                $"{channel.FlaggedFraction:0.0%}");
        }

        return table;
    }

    /// <summary>Channels' names usually differ at their ends.</summary>
    private static string Shortened(string name) =>
        name.Length > NameWidth ? $"{name[..4]}…{name[^(NameWidth - 5)..]}" : name;

    private static string Figure(double? value, string format) =>
        value?.ToString(format, System.Globalization.CultureInfo.InvariantCulture) ?? "-";

    private static string Escaped(string text) => Markup.Escape(TerminalText.Printable(text).ReplaceLineEndings("?"));

    private static string MarkupOf(ChannelState state) => state switch
    {
        ChannelState.Dead => "[red]dead[/]",
        ChannelState.Unlocked => "[red]unlocked[/]",
        ChannelState.Noisy => "[yellow]noisy[/]",
        ChannelState.Flagged => "[yellow]flagged[/]",
        ChannelState.Waiting => "[grey]waiting[/]",
        _ => "[green]good[/]",
    };
}
