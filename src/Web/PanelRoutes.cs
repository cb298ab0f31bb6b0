using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using PolActors.Actors.Live;
using PolActors.Readout;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Web.Runs;

namespace PolActors.Web;

/// <summary>Answers <c>/panels/NAME</c> for whichever run is served.</summary>
internal static class PanelRoutes
{
    private const string HtmlType = "text/html; charset=utf-8";

    public static IResult Html(string markup) => Results.Text(markup, HtmlType);

    /// <summary>Gives the actors a little time to have what a panel shows.</summary>
    public static Task PrepareAsync(string name, LiveRun live, HttpContext context) => name switch
    {
        "maps" => live.Map.LookAsync(PanelQuery.Parse(context.Request.Query).Nside, context.RequestAborted),
        "health" or "channels" => live.WaitBrieflyAsync(status =>
            status.HasBegun && (live.Settings.IsRecorder || status.AnalysedSamples == status.SampleCount)),
        _ => Task.CompletedTask,
    };

    /// <exception cref="BadHttpRequestException">The query is malformed.</exception>
    public static IResult Draw(string name, ServedRun run, BenchProgress? bench, HttpContext context)
    {
        var query = PanelQuery.Parse(context.Request.Query);
        Html? panel;
        try
        {
            panel = run.Signals is { } signals ? Draw(name, run, signals, query, context.Response.Headers) : null;
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            panel = LivePage.Remark(error.Message);
        }

        panel = name == "health" ? RunPanels.Health(run.Snapshot() with { Bench = bench }) : panel;
        var bytes = Encoding.UTF8.GetBytes(panel?.Markup ?? "");
        var tag = new EntityTagHeaderValue($"\"{Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 16)}\"");
        return Results.Bytes(bytes, HtmlType, entityTag: tag);
    }

    private static Html? Draw(
        string name, ServedRun run, RunSignals signals, PanelQuery query, IHeaderDictionary headers)
    {
        var panels = new RunPanels(run.Live!, signals);
        var seconds = signals.Run.SampleCount / signals.Run.Instrument.SampleRateHz;
        headers["Run-Seconds"] = FormattableString.Invariant($"{seconds}");
        headers["Run-Selected"] = string.Join(',', panels.Selected(query));
        var panel = name == "health" ? null : panels.Draw(name, query);
        if (name == "maps" && panels.IsBehind)
        {
            headers["Run-Behind"] = "yes";
        }

        return panel;
    }
}
