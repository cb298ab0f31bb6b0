using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using PolActors.Readout;

namespace PolActors.Protocols.Hosting;

/// <summary>A running Kestrel that reads no configuration and leaves Ctrl-C to its owner.</summary>
internal sealed class WebServer : IAsyncDisposable
{
    /// <summary>How long requests may still run once the server is told to stop.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    private readonly WebApplication _app;

    private WebServer(WebApplication app, string url) => (_app, Url) = (app, url);

    /// <summary>Such as <c>http://127.0.0.1:8080</c>, with the port that was really taken.</summary>
    public string Url { get; }

    /// <param name="protocols">Without TLS, gRPC needs HTTP/2 alone and a browser needs HTTP/1.</param>
    /// <param name="map">Adds middleware and endpoints, which all lie behind the token if there is one.</param>
    /// <exception cref="InputException">The address is taken, or is not this machine's.</exception>
    public static async Task<WebServer> StartAsync(
        ServerSettings settings,
        HttpProtocols protocols,
        Action<WebApplication> map,
        Action<IServiceCollection>? addServices = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Listen(kestrel, settings, protocols));
        builder.Services.AddRoutingCore().AddSingleton(settings.Logs).AddSingleton<IHostLifetime, OwnedLifetime>();
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = Grace);
        addServices?.Invoke(builder.Services);

        var app = builder.Build();
        if (settings.Token is { } token)
        {
            app.Use(new TokenAuthentication(token).CheckAsync);
        }

        map(app);
        try
        {
            await app.StartAsync().ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or SocketException or InvalidOperationException)
        {
            await app.DisposeAsync().ConfigureAwait(false);
            var cause = error.GetBaseException().Message;
            throw InputException.In(settings.Address.ToString(), $"cannot listen here ({cause}). "
                + "Give an address of this machine and a free port; port 0 takes any.", error);
        }

        var bound = new Uri(app.Urls.Single());
        return new WebServer(app, $"{bound.Scheme}://{settings.Address with { Port = bound.Port }}");
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync().ConfigureAwait(false);
        await _app.DisposeAsync().ConfigureAwait(false);
    }

    private static void Listen(KestrelServerOptions kestrel, ServerSettings settings, HttpProtocols protocols)
    {
        kestrel.AddServerHeader = false;
        kestrel.Listen(settings.Address.Ip, settings.Address.Port, listener =>
        {
            listener.Protocols = protocols;
            if (settings.Certificate is { } certificate)
            {
                listener.UseHttps(new HttpsConnectionAdapterOptions
                {
                    ServerCertificate = certificate,
                    ServerCertificateChain = settings.Chain,
                });
            }
        });
    }

    /// <summary>Stands in for the console lifetime, which would take the signals.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
