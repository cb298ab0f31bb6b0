using PolActors.Actors.Live;
using PolActors.Readout.Instruments;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Storage.Runs;

namespace PolActors.Web;

/// <summary>Draws the live page's panels from a run on disk. It serves one thread at a time.</summary>
internal sealed class RunPanels
{
    public static readonly string[] Names = ["health", "channels", "notes", "traces", "spectra", "pair", "maps"];

    private readonly LiveRun _live;
    private readonly GrowingRun _run;
    private readonly RunSignal[] _sources;
    private readonly Signal[] _signals;
    private readonly RunHealth _health;
    private string? _notesProblem;

    public RunPanels(LiveRun live)
    {
        (_live, _run) = (live, live.TryOpen()!);
        _sources = [.. _run.Channels, .. _run.Fields];
        _signals = Array.ConvertAll(_sources, source => new Signal(source.Name, source.Unit, source.Read));
        _health = new RunHealth(live, _run);
    }

    /// <summary>Whether a newer map is on its way.</summary>
    public bool IsBehind => _live.Map.State.IsUpdating;

    /// <summary>The whole run as it is now, without its notes. Any thread may ask.</summary>
    public TimeWindow Extent => new(0, _run.SampleCount, _run.Instrument.SampleRateHz, []);

    /// <summary>The whole run as it is now.</summary>
    public TimeWindow Whole()
    {
        (var notes, _notesProblem) = SidecarFile.Read(() => RunNotes.Read(_run.Path));
        return Extent with { Notes = [.. (notes ?? []).Select(note => new TimeMark(note.Sample, note.Text))] };
    }

    /// <summary>Those asked for that exist, or else the first few.</summary>
    public int[] Selected(PanelQuery query) => Array.FindAll(query.Channels, each => each < _signals.Length) switch
    {
        [] => [.. Enumerable.Range(0, Math.Clamp(_run.Channels.Count, 1, 4))],
        var asked => asked,
    };

    /// <summary>For an ETag: it changes whenever the panel would. Null if the panel must always be drawn.</summary>
    public string? Version(string name, TimeWindow run, PanelQuery query) => name switch
    {
        "health" or "channels" or "maps" => null,
        "notes" when _notesProblem is not null => null,
        _ => $"{query.Within(run).First}-{query.Within(run).End}-{run.Notes.Aggregate(0, HashCode.Combine)}",
    };

    public Html Draw(string name, TimeWindow run, PanelQuery query)
    {
        var (selected, window) = (Selected(query), query.Within(run));
        var signals = Array.ConvertAll(selected, index => _signals[index]);
        return name switch
        {
            "health" => _health.Draw(run),
            "channels" => ChannelPanel.Of(_live.Status.Channels),
            "notes" when _notesProblem is not null => NotePanel.Unreadable(_notesProblem),
            "notes" => NotePanel.Of(run.Notes, run.RateHz),
            "traces" when run.Length == 0 => LivePage.Remark("There are no samples yet."),
            _ when run.Length == 0 => Html.Join(),
            "traces" => TracePanel.Of(signals, window),
            "spectra" => Html.Join(SpectrumPanel.Of(signals, window), SonogramPanel.Of(signals[0], window)),
            "pair" => Pair(selected, window),
            _ => Maps(run, query.Nside),
        };
    }

    /// <summary>Two selected channels, or else the first that has a partner. In kelvin, intensity cancels.</summary>
    private Html Pair(int[] selected, TimeWindow window)
    {
        var channels = Array.ConvertAll(_sources, source => source.Channel ?? new PsbChannel(source.Name));
        var pair = selected is [_, _] && _signals[selected[0]].Unit == _signals[selected[1]].Unit
            ? selected
            : selected.Select(index => channels[index].Pair).OfType<string>()
                .Select(name => Enumerable.Range(0, channels.Length).Where(k => channels[k].Pair == name).ToArray())
                .FirstOrDefault(members => members.Length == 2);
        if (pair is null)
        {
            return LivePage.Remark("Select two channels, or one that instrument.toml puts in a pair.");
        }

        var calibrated = pair.All(index => channels[index].HasGain);
        Signal Member(int index) => calibrated ? _signals[index].InKelvin(channels[index].VoltsPerK) : _signals[index];
        return PairPanel.Of(Member(pair[0]), Member(pair[1]), window);
    }

    private Html Maps(TimeWindow run, int? nside)
    {
        var state = _live.Map.State;
        return MapPanel.Of(state.Result, state.Problem, state.IsUpdating, run.End / run.RateHz, nside);
    }
}
