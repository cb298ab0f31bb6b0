using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using PolActors.Actors.Live;
using PolActors.Protocols.Hosting;

namespace PolActors.Web;

/// <summary>The live page of one run, being served.</summary>
internal sealed class LiveServer : IAsyncDisposable
{
    private readonly WebServer _server;
    private readonly LiveSite _site;

    private LiveServer(WebServer server, LiveSite site) => (_server, _site) = (server, site);

    public string Url => _server.Url + "/";

    public static async Task<LiveServer> StartAsync(ServerSettings settings, LiveRun live)
    {
        var site = new LiveSite(live);
        try
        {
            var server = await WebServer.StartAsync(settings, HttpProtocols.Http1, app =>
            {
                app.Use(new OriginGuard(settings).CheckAsync);
                site.Map(app);
            });
            return new LiveServer(server, site);
        }
        catch
        {
            site.Dispose();
            throw;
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
    }
}
