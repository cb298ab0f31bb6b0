using Grpc.Health.V1;
using Grpc.HealthCheck;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using PolActors.Protocols.Hosting;

namespace PolActors.Protocols.Rpc;

/// <summary>Serves a feed as the Board of board.proto, with the standard health and reflection services.</summary>
internal static class BoardServer
{
    private const int MaxConnections = 64;

    /// <summary>Keep-alive pings detect a client that vanished without closing its connection.</summary>
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(20);

    public static Task<WebServer> StartAsync(ServerSettings settings, ISampleFeed feed) =>
        WebServer.StartAsync(settings, HttpProtocols.Http2, Map, services => AddServices(services, feed));

    private static void AddServices(IServiceCollection services, ISampleFeed feed)
    {
        var health = new HealthServiceImpl();
        health.SetStatus("", HealthCheckResponse.Types.ServingStatus.Serving);
        health.SetStatus(V1.Board.Descriptor.FullName, HealthCheckResponse.Types.ServingStatus.Serving);
        services.AddSingleton(health).AddSingleton(new BoardService(feed)).AddGrpcReflection().AddGrpc();
        services.Configure<KestrelServerOptions>(kestrel =>
        {
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Limits.Http2.KeepAlivePingDelay = PingInterval;

            // A reader may pause for as long as it likes.
            kestrel.Limits.MinResponseDataRate = null;
        });
    }

    private static void Map(WebApplication app)
    {
        app.MapGrpcService<BoardService>();
        app.MapGrpcService<HealthServiceImpl>();
        app.MapGrpcReflectionService();
    }
}
