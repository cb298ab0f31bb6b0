using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using PolActors.Protocols.Hosting;
using PolActors.Readout;

namespace PolActors.Actors.Cluster;

/// <summary>Where a member of the cluster listens. Off loopback there is none without mutual TLS.</summary>
internal sealed class ClusterEndpoint
{
    public ClusterEndpoint(ListenAddress address, X509Certificate2? certificate)
    {
        if (!address.IsLoopback && certificate is null)
        {
            throw InputException.In(address.ToString(), "this is not loopback, so the cluster needs mutual TLS. Make a "
                + "certificate with `polactors certificate --out cluster.pem`, and give it to the map and to each node "
                + "with --certificate.");
        }

        // Akka drops what is sent to any spelling of a member's address but the one that it was given.
        (Ip, Port, Certificate) = (address.Ip, address.Port, certificate);
        PublicIp = Ip.Equals(IPAddress.Any) || Ip.Equals(IPAddress.IPv6Any) ? ThisMachine.Address() : Ip;
    }

    public IPAddress Ip { get; }

    public IPAddress PublicIp { get; }

    public int Port { get; }

    /// <summary>Every member has the same one, and trusts no other.</summary>
    public X509Certificate2? Certificate { get; }

    public string Host => PublicIp.AddressFamily == AddressFamily.InterNetworkV6 ? $"[{PublicIp}]" : $"{PublicIp}";

    public Address Address => new(Certificate is null ? "akka.tcp" : "akka.ssl.tcp", ActorSystems.Name, Host, Port);

    /// <summary>Any port, at the address of this machine from which the route to here begins.</summary>
    public ClusterEndpoint ForPeer()
    {
        // Connecting a datagram socket sends nothing.
        using var probe = new Socket(Ip.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        probe.Connect(PublicIp, Port);
        var own = ((IPEndPoint)probe.LocalEndPoint!).Address;
        return new ClusterEndpoint(new ListenAddress($"{own}", own, 0), Certificate);
    }

    public override string ToString() => $"{Host}:{Port}";
}
