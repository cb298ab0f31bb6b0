using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using PolActors.Actors.Live;
using PolActors.Readout;
using PolActors.Storage.Runs;
using PolActors.Web.Api;
using PolActors.Web.Runs;

namespace PolActors.Web;

/// <summary>
/// Answers the requests of the page, the API and the metrics. It shares only the disk with the recorder, and works only
/// when asked. Plots are made one at a time, however many viewers there are. The status has a queue of its own, so that
/// no plot delays the verdict.
/// </summary>
/// <param name="reference">An earlier run, whose spectra are shown beside the live ones.</param>
internal sealed class LiveSite(ServedRun first, ServedRun? reference = null) : IDisposable
{
    private readonly SemaphoreSlim _plotQueue = new(1), _statusQueue = new(1);
    private volatile Shown _shown = new(first, null);

    private delegate Task<IResult> Answer(Shown shown, HttpContext context);

    /// <summary>Waits for the actors. It runs outside the queues, so that it delays no other request.</summary>
    private delegate Task Prepare(LiveRun live, HttpContext context);

    /// <summary>Raised when <c>/api/channels</c> has been answered, with what the answer was made of.</summary>
    public event Action<RunSnapshot>? Polled;

    public ServedRun Run => _shown.Run;

    public void Show(ServedRun run, BenchProgress? bench) => _shown = new(run, bench);

    public void Map(IEndpointRouteBuilder routes)
    {
        void Get(string path, SemaphoreSlim queue, Func<Shown, HttpContext, IResult> answer, Prepare? prepare = null) =>
            routes.MapGet(path, Handler(queue, (shown, context) => Task.FromResult(answer(shown, context)), prepare));

        void GetPlot(string path, Func<ServedRun, RunSignals, PlotQuery, object> answer) =>
            Get(path, _plotQueue, (shown, context) => ApiJson.Of(answer(
                shown.Run,
                shown.Run.Signals ?? throw new InputException("There are no samples yet."),
                PlotQuery.Parse(context.Request.Query))));

        routes.MapGet("/", context => PanelRoutes.Html(PageFiles.Render(Run.Name)).ExecuteAsync(context));
        foreach (var name in PageFiles.Names)
        {
            routes.MapGet($"/{name}", context => PageFiles.Get(name).ExecuteAsync(context));
        }

        Get("/api/channels", _statusQueue, (shown, _) => Channels(shown.Snapshot()), AwaitChannelsAsync);
        Get("/api/run", _statusQueue, (shown, _) => ApiJson.Of(StatusApi.Run(shown.Run, reference)));
        Get("/api/notes", _statusQueue, (shown, _) => ApiJson.Of(StatusApi.Notes(shown.Run)));
        routes.MapGet(
            "/metrics", Handler(_statusQueue, (shown, _) => RunMetrics.OfAsync(shown.Snapshot()), AwaitChannelsAsync));
        GetPlot("/api/traces", (_, signals, query) => TraceApi.Traces(signals, query));
        GetPlot("/api/sonogram", (_, signals, query) => TraceApi.SonogramOf(signals, query));
        GetPlot("/api/spectra", (run, signals, query) => SpectrumApi.Spectra(run, signals, reference, query));
        Get(
            "/api/map",
            _plotQueue,
            (shown, _) => ApiJson.Of(MapApi.Of(shown.Run.Live?.Map.State)),
            (live, context) => live.Map.LookAsync(nside: null, context.RequestAborted));
        foreach (var name in RunPanels.Names)
        {
            Get(
                $"/panels/{name}",
                _plotQueue,
                (shown, context) => PanelRoutes.Draw(name, shown.Run, shown.Bench, context),
                (live, context) => PanelRoutes.PrepareAsync(name, live, context));
        }

        // A note is stamped as it comes, and waits in no queue.
        routes.MapPost("/notes", Handler(queue: null, AddNoteAsync));
    }

    public void Dispose()
    {
        _plotQueue.Dispose();
        _statusQueue.Dispose();
    }

    /// <summary>So that a script that asks at once does not find a run with no channels.</summary>
    private static Task AwaitChannelsAsync(LiveRun live, HttpContext context) =>
        live.WaitBrieflyAsync(status => status.HasBegun);

    private static async Task PrepareAsync(Prepare? prepare, ServedRun run, HttpContext context)
    {
        try
        {
            await (prepare is not null && run.Signals is not null ? prepare(run.Live!, context) : Task.CompletedTask);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            // The answer meets it again, and reports it.
        }
    }

    private static bool IsRefusal(Exception error) => error is InputException or BadHttpRequestException or IOException;

    private static async Task<IResult> AddNoteAsync(Shown shown, HttpContext context)
    {
        var limit = context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>();
        limit.MaxRequestBodySize = 4 * RunNotes.MaxLength;
        var query = PanelQuery.Parse(context.Request.Query);
        using var body = new StreamReader(context.Request.Body);
        var text = await body.ReadToEndAsync(context.RequestAborted);
        var run = shown.Run.Signals?.Run ?? throw new InputException("There is no run to note until its first frame.");
        RunNotes.Add(run.Path, text, query.EndIn(run.SampleCount, run.Instrument.SampleRateHz));
        return Results.NoContent();
    }

    /// <summary>A request that names its run gets nothing from another, and adds nothing to another.</summary>
    private static async Task<IResult> AnswerAsync(Answer answer, Shown shown, HttpContext context)
    {
        try
        {
            return context.Request.Query.TryGetValue("run", out var meant) && meant != shown.Run.Id
                ? Results.Text(
                    $"This was meant for another run, and {shown.Run.Name} is now served here. Nothing was saved.",
                    statusCode: StatusCodes.Status409Conflict)
                : await answer(shown, context);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            return Results.Text(error.Message, statusCode: StatusCodes.Status400BadRequest);
        }
    }

    private IResult Channels(RunSnapshot run)
    {
        Polled?.Invoke(run);
        return ApiJson.Of(StatusApi.Channels(run));
    }

    /// <summary>The response is sent after the queue is left, so a stalled viewer blocks nobody.</summary>
    private RequestDelegate Handler(SemaphoreSlim? queue, Answer answer, Prepare? prepare = null) => async context =>
    {
        IResult result;
        await PrepareAsync(prepare, Run, context);
        await (queue?.WaitAsync(context.RequestAborted) ?? Task.CompletedTask);
        try
        {
            result = await AnswerAsync(answer, _shown, context);
        }
        finally
        {
            queue?.Release();
        }

        await result.ExecuteAsync(context);
    };

    private sealed record Shown(ServedRun Run, BenchProgress? Bench)
    {
        public RunSnapshot Snapshot() => Run.Snapshot() with { Bench = Bench };
    }
}
