using System.Diagnostics;
using PolActors.Mapping.QuickLook;
using PolActors.Readout.Instruments;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Storage.Runs;

namespace PolActors.Web;

/// <summary>Draws the live page's panels from a run on disk. It serves one thread at a time.</summary>
internal sealed class RunPanels : IDisposable
{
    public static readonly string[] Names = ["health", "channels", "notes", "traces", "spectra", "pair", "maps"];

    /// <summary>A long run is mapped a little with each request, so that the other panels stay live.</summary>
    private static readonly TimeSpan MappingTimeSlice = TimeSpan.FromSeconds(0.5);

    private readonly string _path;
    private readonly GrowingRun _run;
    private readonly Instrument _instrument;
    private readonly Signal[] _signals;
    private readonly RunHealth _health;
    private readonly QuickMap? _map;
    private string? _notesProblem;

    public RunPanels(string path)
    {
        (_path, _run) = (path, GrowingRun.Open(path));
        _instrument = _run.Streams.Instrument;
        _signals =
        [
            .. _instrument.Channels.Select((channel, index) => new Signal(
                channel.Name,
                index < _run.ChannelCount ? "V" : "",
                (first, destination) => _run.Streams.ReadVolts(index, first, destination))),
        ];
        _health = new RunHealth(path, _run, _signals);
        _map = QuickMap.CanMap(_instrument) ? new QuickMap(_run.Streams) : null;
    }

    /// <summary>Whether the maps have yet to catch up with the run.</summary>
    public bool IsBehind => _map?.HasBlockIn(_run.SampleCount) ?? false;

    /// <summary>The whole run as it is now, without its notes. Any thread may ask.</summary>
    public TimeWindow Extent => new(0, _run.SampleCount, _instrument.SampleRateHz, []);

    /// <summary>The whole run as it is now.</summary>
    public TimeWindow Whole()
    {
        (var notes, _notesProblem) = SidecarFile.Read(() => RunNotes.Read(_path));
        return Extent with { Notes = [.. (notes ?? []).Select(note => new TimeMark(note.Sample, note.Text))] };
    }

    /// <summary>Those asked for that exist, or else the first few.</summary>
    public int[] Selected(PanelQuery query) => Array.FindAll(query.Channels, each => each < _signals.Length) switch
    {
        [] => [.. Enumerable.Range(0, Math.Clamp(_run.ChannelCount, 1, 4))],
        var asked => asked,
    };

    /// <summary>For an ETag: it changes whenever the panel would. Null if the panel must always be drawn.</summary>
    public string? Version(string name, TimeWindow run, PanelQuery query) => name switch
    {
        "health" => null,
        "maps" => IsBehind ? null : $"{_map?.MappedSamples}",
        "channels" => $"{run.End}",
        "notes" when _notesProblem is not null => null,
        _ => $"{query.Within(run).First}-{query.Within(run).End}-{run.Notes.Aggregate(0, HashCode.Combine)}",
    };

    public Html Draw(string name, TimeWindow run, PanelQuery query, bool? isRecording)
    {
        var (selected, window) = (Selected(query), query.Within(run));
        var signals = Array.ConvertAll(selected, index => _signals[index]);
        return name switch
        {
            "health" => _health.Draw(run, isRecording),
            "channels" => ChannelPanel.Of(_health.Snapshots(run.End)),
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

    public void Dispose() => _run.Dispose();

    /// <summary>Two selected channels, or else the first that has a partner. In kelvin, intensity cancels.</summary>
    private Html Pair(int[] selected, TimeWindow window)
    {
        var channels = _instrument.Channels;
        var pair = selected is [_, _] && _signals[selected[0]].Unit == _signals[selected[1]].Unit
            ? selected
            : selected.Select(index => channels[index].Pair).OfType<string>()
                .Select(name => Enumerable.Range(0, channels.Count).Where(k => channels[k].Pair == name).ToArray())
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
        if (_map is null)
        {
            return LivePage.Remark(_run.InstrumentProblem
                ?? "Maps need [pointing] in instrument.toml, and channels with angle_deg and volts_per_k.");
        }

        for (var stopwatch = Stopwatch.StartNew(); _map.HasBlockIn(run.End) && stopwatch.Elapsed < MappingTimeSlice;)
        {
            _map.AddBlock();
        }

        return MapPanel.Of(_map.Sums.Solve(nside), _map.MappedSamples / run.RateHz, run.End / run.RateHz);
    }
}
