using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using PolActors.Actors.Live;
using PolActors.Protocols.Hosting;
using PolActors.Web.Runs;

namespace PolActors.Web;

/// <summary>The live page, being served.</summary>
internal sealed class LiveServer : IAsyncDisposable
{
    /// <summary>A page asks for the status each second. One that has not for this long has gone.</summary>
    private static readonly TimeSpan ViewerTimeout = TimeSpan.FromSeconds(10);

    /// <summary>In this time, every other open page asks too.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1.2);

    private readonly TaskCompletionSource _benchVerdictSent = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly WebServer _server;
    private readonly LiveSite _site;
    private readonly LiveRun? _reference;
    private volatile RunSnapshot? _lastSent;

    private LiveServer(WebServer server, LiveSite site, LiveRun? reference)
    {
        (_server, _site, _reference) = (server, site, reference);
        site.Polled += run => _ = (_lastSent = run).Bench?.Verdict is not null && _benchVerdictSent.TrySetResult();
    }

    public string Url => _server.Url + "/";

    /// <summary>The run that is shown now.</summary>
    public ServedRun Run => _site.Run;

    /// <param name="reference">An earlier run, for its spectra. The server disposes of it.</param>
    public static async Task<LiveServer> StartAsync(ServerSettings settings, ServedRun run, LiveRun? reference = null)
    {
        var site = new LiveSite(run, reference is null ? null : ServedRun.Of(reference));
        try
        {
            var server = await WebServer.StartAsync(settings, HttpProtocols.Http1, app =>
            {
                app.Use(new OriginGuard(settings).CheckAsync);
                site.Map(app);
            });
            return new LiveServer(server, site, reference);
        }
        catch
        {
            site.Dispose();
            await (reference?.DisposeAsync() ?? default);
            throw;
        }
    }

    /// <summary>Every open page changes over, if the run is another.</summary>
    public void Show(ServedRun run, BenchProgress bench) => _site.Show(run, bench);

    /// <summary>Waits until the open pages have the bench's verdict. With none open, it returns at once.</summary>
    public async Task DeliverBenchVerdictAsync()
    {
        if (DateTime.UtcNow - _lastSent?.TakenUtc < ViewerTimeout)
        {
            await Task.WhenAny(_benchVerdictSent.Task, Task.Delay(ViewerTimeout));
            await Task.Delay(PollInterval);
        }
    }

    public async Task ServeUntilAsync(TextWriter messages, CancellationToken interrupt)
    {
        await messages.WriteLineAsync($"serving {Url} until Ctrl-C");
        await Task.Delay(Timeout.Infinite, interrupt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _site.Dispose();
        await (_reference?.DisposeAsync() ?? default);
    }
}
