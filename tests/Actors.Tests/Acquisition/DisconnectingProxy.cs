using System.Net;
using System.Net.Sockets;

namespace PolActors.Actors.Tests.Acquisition;

/// <summary>A TCP relay on loopback that cuts each connection after so many bytes from the server.</summary>
internal sealed class DisconnectingProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public DisconnectingProxy(int serverPort, int bytesPerConnection)
    {
        _listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = RelayAsync(await _listener.AcceptTcpClientAsync(), serverPort, bytesPerConnection);
            }
        });
    }

    public string Url => $"http://{_listener.LocalEndpoint}";

    public void Dispose() => _listener.Dispose();

    private static async Task RelayAsync(TcpClient accepted, int serverPort, int limit)
    {
        using var client = accepted;
        using var server = new TcpClient();
        await server.ConnectAsync(IPAddress.Loopback, serverPort);
        _ = client.GetStream().CopyToAsync(server.GetStream());
        var buffer = new byte[limit];
        var left = limit;
        while (left > 0 && await server.GetStream().ReadAsync(buffer.AsMemory(0, left)) is > 0 and var count)
        {
            await client.GetStream().WriteAsync(buffer.AsMemory(0, count));
            left -= count;
        }
    }
}
