using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Net.Http.Headers;
using PolActors.Actors.Live;
using PolActors.Readout;
using PolActors.Reports.Live;
using PolActors.Reports.Pages;
using PolActors.Storage.Runs;

namespace PolActors.Web;

/// <summary>
/// Answers the live page's requests. It shares only the disk with the recorder, works only when asked, and draws one
/// panel at a time, so that any number of viewers take one core at most.
/// </summary>
internal sealed class LiveSite(LiveRun live) : IDisposable
{
    private const string HtmlType = "text/html; charset=utf-8";

    private readonly SemaphoreSlim _drawLock = new(1);

    // A browser must not take another run's panels, once served from the same port, for this one's.
    private readonly Guid _instance = Guid.NewGuid();
    private RunPanels? _panels;
    private object? _opening;

    private bool IsWaiting => live.TryOpen() is null;

    /// <exception cref="InputException">There is no run that can be shown.</exception>
    public RunPanels Open() => LazyInitializer.EnsureInitialized(ref _panels, ref _opening, () => new(live));

    public void Map(IEndpointRouteBuilder routes)
    {
        void Serve(string path, string type, string text) =>
            routes.MapGet(path, context => Results.Text(text, type).ExecuteAsync(context));

        Serve("/", HtmlType, LivePage.Render(new DirectoryInfo(live.Settings.RunPath).Name));
        Serve("/live.js", "text/javascript; charset=utf-8", LivePage.Script);
        Serve("/live.css", "text/css; charset=utf-8", LivePage.Style);
        foreach (var name in RunPanels.Names)
        {
            routes.MapGet($"/panels/{name}", Handler(context => DrawExclusiveAsync(name, context)));
        }

        routes.MapPost("/notes", Handler(AddNoteAsync));
    }

    public void Dispose() => _drawLock.Dispose();

    private static RequestDelegate Handler(Func<HttpContext, Task<IResult>> answer) => async context =>
    {
        IResult result;
        try
        {
            result = await answer(context);
        }
        catch (Exception error) when (error is InputException or BadHttpRequestException)
        {
            result = Results.Text(error.Message, statusCode: StatusCodes.Status400BadRequest);
        }

        await result.ExecuteAsync(context);
    };

    private static IResult Show(Html panel) => Results.Text(panel.Markup, HtmlType);

    /// <summary>The response is sent after the lock is released, so a stalled viewer blocks nobody.</summary>
    private async Task<IResult> DrawExclusiveAsync(string name, HttpContext context)
    {
        var query = PanelQuery.Parse(context.Request.Query);
        if (name == "maps" && !IsWaiting)
        {
            await live.Map.LookAsync(query.Nside, context.RequestAborted);
        }

        await _drawLock.WaitAsync(context.RequestAborted);
        try
        {
            return !IsWaiting ? Draw(name, query, context)
                : Show(name == "health" ? HealthPanel.Waiting() : Html.Join());
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            context.Response.Headers.Remove(HeaderNames.ETag);
            return Show(name == "health" ? HealthPanel.Unreadable(error.Message) : LivePage.Remark(error.Message));
        }
        finally
        {
            _drawLock.Release();
        }
    }

    private IResult Draw(string name, PanelQuery query, HttpContext context)
    {
        var (panels, headers) = (Open(), context.Response.Headers);
        var run = panels.Whole();
        headers["Run-Seconds"] = FormattableString.Invariant($"{run.End / run.RateHz}");
        headers["Run-Selected"] = string.Join(',', panels.Selected(query));
        if (panels.Version(name, run, query) is { } version)
        {
            headers.ETag = $"\"{_instance:N}-{version}\"";
            if (context.Request.Headers.IfNoneMatch == headers.ETag)
            {
                return Results.StatusCode(StatusCodes.Status304NotModified);
            }
        }

        var panel = panels.Draw(name, run, query);
        if (name == "maps" && panels.IsBehind)
        {
            headers["Run-Behind"] = "yes";
        }

        return Show(panel);
    }

    /// <summary>A note is stamped as it comes, and waits for no drawing.</summary>
    private async Task<IResult> AddNoteAsync(HttpContext context)
    {
        var limit = context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>();
        limit.MaxRequestBodySize = 4 * RunNotes.MaxLength;
        var query = PanelQuery.Parse(context.Request.Query);
        using var body = new StreamReader(context.Request.Body);
        var text = await body.ReadToEndAsync(context.RequestAborted);
        RunNotes.Add(live.Settings.RunPath, text, IsWaiting ? null : query.EndIn(Open().Extent));
        return Results.NoContent();
    }
}
