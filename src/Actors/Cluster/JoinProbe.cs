using System.Net.Sockets;

namespace PolActors.Actors.Cluster;

/// <summary>
/// Tries the coordinator's TCP port until the node has joined. The coordinator gives no reason to a peer that fails the
/// handshake, so this is how the node's user learns that the coordinator is up and refuses the node.
/// </summary>
internal sealed class JoinProbe : ReceiveActor, IWithTimers
{
    private const int ConnectsBeforeWarning = 3;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(3);

    public JoinProbe(NodeSettings settings)
    {
        var connects = 0;
        ReceiveAsync<Probe>(async _ =>
        {
            connects = await IsListeningAsync(settings.Coordinator) ? connects + 1 : 0;
            if (connects < ConnectsBeforeWarning)
            {
                Timers.StartSingleTimer(nameof(Probe), new Probe(), Interval);
                return;
            }

            settings.Notice($"{settings.Coordinator} answers, but has not let this node in. Check that both have the "
                + "same --certificate, that --join is the address that the map printed, and that the map's machine "
                + "can reach this one.");
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartSingleTimer(nameof(Probe), new Probe(), Interval);

    private static async Task<bool> IsListeningAsync(ClusterEndpoint endpoint)
    {
        using var client = new TcpClient(endpoint.PublicIp.AddressFamily);
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        try
        {
            await client.ConnectAsync(endpoint.PublicIp, endpoint.Port, timeout.Token);
            return true;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            return false;
        }
    }

    private sealed record Probe;
}
