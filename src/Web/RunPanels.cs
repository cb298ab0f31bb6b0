using PolActors.Actors.Live;
using PolActors.Actors.Live.Maps;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Storage.Runs;
using PolActors.Web.Runs;

namespace PolActors.Web;

/// <summary>
/// Draws <c>/panels/NAME</c>, which are HTML that needs no script. The page itself shows only the maps of these. It
/// serves one thread at a time.
/// </summary>
internal sealed class RunPanels
{
    public static readonly string[] Names = ["health", "channels", "notes", "traces", "spectra", "pair", "maps"];

    private readonly LiveRun _live;
    private readonly GrowingRun _run;
    private readonly RunSignals _signals;

    public RunPanels(LiveRun live, RunSignals signals) => (_live, _run, _signals) = (live, signals.Run, signals);

    /// <summary>Whether a newer map is on its way.</summary>
    public bool IsBehind => _live.Map.State.IsUpdating;

    public static Html Health(RunSnapshot run) => run.State is RunState.Waiting or RunState.Unreadable
        ? RunVerdict.Of(run).ToHtml()
        : HealthPanel.Of(RunVerdict.Of(run), run.SampleCount, run.RateHz, run.Status.Channels.Count, run.Link is { } of
            ? new(of.Source, of.StartedUtc, of.FramesLost, of.Gaps.Count, of.BytesDiscarded, of.Reconnects)
            : null);

    /// <summary>Those asked for that exist, or else the first few.</summary>
    public int[] Selected(PanelQuery query) => Array.FindAll(query.Channels, each => each < _signals.All.Count) switch
    {
        [] => [.. Enumerable.Range(0, Math.Clamp(_run.Channels.Count, 1, 4))],
        var asked => asked,
    };

    public Html Draw(string name, PanelQuery query)
    {
        var (notes, notesProblem) = RunMarks.Read(_run, _live.Status);
        var window = new TimeWindow(query.Within(_run.SampleCount, _run.Instrument.SampleRateHz), notes);
        var selected = Array.ConvertAll(Selected(query), index => _signals.All[index]);
        var signals = Array.ConvertAll(selected, _signals.AsRecorded);
        return name switch
        {
            "channels" => ChannelPanel.Of(
                _live.Status.Channels, _live.Status.Fields.Select(field => (field.Name, field.Value, field.Unit))),
            "notes" when notesProblem is not null => NotePanel.Unreadable(notesProblem),
            "notes" => NotePanel.Of(notes),
            "traces" when window.Span.Seconds == 0 => LivePage.Remark("There are no samples yet."),
            _ when window.Span.Seconds == 0 => Html.Join(),
            "traces" => TracePanel.Of(signals, window, _signals.Envelopes),
            "spectra" => Html.Join(SpectrumPanel.Of(signals, window.Span), SonogramPanel.Of(signals[0], window)),
            "pair" => PairPanel.Of(_signals.PairAmong(selected), window, _signals.Envelopes),
            _ => Maps(_live.Map.State, query.Nside),
        };
    }

    private Html Maps(LiveMapState map, int? nside) => MapPanel.Of(
        map.Result, map.Problem, map.IsUpdating, _run.SampleCount / _run.Instrument.SampleRateHz, nside);
}
