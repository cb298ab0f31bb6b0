using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace PolActors.Protocols.Hosting;

internal static class ThisMachine
{
    /// <summary>The IPv4 address that others most likely reach it at. It is loopback if there is no network.</summary>
    public static IPAddress Address() =>
        (from adapter in NetworkInterface.GetAllNetworkInterfaces()
         let settings = adapter.GetIPProperties()
         from own in settings.UnicastAddresses
         where own.Address.AddressFamily == AddressFamily.InterNetwork
         orderby IPAddress.IsLoopback(own.Address), settings.GatewayAddresses.Count == 0
         select own.Address).FirstOrDefault(IPAddress.Loopback);
}
