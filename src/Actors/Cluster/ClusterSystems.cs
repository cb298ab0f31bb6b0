using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor.Setup;
using Akka.Cluster;
using Akka.Remote.Transport.DotNetty;
using Microsoft.Extensions.Logging;
using PolActors.Actors.Cluster.Messages.V1;
using PolActors.Readout;
using AkkaCluster = Akka.Cluster.Cluster;

namespace PolActors.Actors.Cluster;

/// <summary>Starts an actor system that can be a member of the cluster.</summary>
internal static class ClusterSystems
{
    private static readonly string Settings = $$"""
        akka {
          actor {
            provider = cluster
            serialization-settings.allow-unregistered-types = off
            serialization-bindings { "{{typeof(ClusterEnvelope).AssemblyQualifiedName}}" = polactors }
            serializers.polactors = "{{typeof(EnvelopeSerializer).AssemblyQualifiedName}}"
            {{RefusingSerializer.Settings}}
          }
          remote {
            untrusted-mode = on
            trusted-selection-paths = [
              "/user/{{NodeManager.Name}}", "/system/cluster/core/daemon", "/system/cluster/heartbeatReceiver"
            ]
            retry-gate-closed-for = 300ms
            flush-wait-on-shutdown = 300ms
            handshake-timeout = 5s
            dot-netty.tcp {
              connection-timeout = 3s
              maximum-frame-size = 256000b
              send-buffer-size = 2MiB
              receive-buffer-size = 2MiB
              batching.enabled = off
            }
          }
          cluster {
            # Only the coordinator downs a member, so no partition can ever remove the coordinator.
            downing-provider-class = ""
            seed-node-timeout = 400ms
            retry-unsuccessful-join-after = 3s
            periodic-tasks-initial-delay = 100ms
            unreachable-nodes-reaper-interval = 500ms
            # Long enough for a heartbeat to be scheduled on busy cores. A lost node is known in about 8 s.
            failure-detector {
              heartbeat-interval = 1s
              acceptable-heartbeat-pause = 6s
              implementation-class = "Akka.Remote.DeadlineFailureDetector, Akka.Remote"
            }
          }
          # Akka would otherwise end the system when a peer fails the TLS handshake.
          coordinated-shutdown {
            terminate-actor-system = off
            phases {
              cluster-leave.enabled = off
              cluster-exiting.enabled = off
              cluster-exiting-done.enabled = off
              cluster-shutdown.enabled = off
            }
          }
        }
        """;

    /// <exception cref="InputException">The address cannot be listened on.</exception>
    public static ActorSystem Create(ClusterEndpoint endpoint, ILoggerFactory logs, string settings)
    {
        RequireFree(endpoint);
        var own = $$"""
            {{settings}}
            akka.remote.dot-netty.tcp {
              hostname = "{{endpoint.Ip}}"
              public-hostname = "{{endpoint.Host}}"
              port = {{endpoint.Port}}
              enable-ssl = {{(endpoint.Certificate is null ? "off" : "on")}}
              enforce-ip-family = off
            }
            """;
        Setup[] tls = endpoint.Certificate is { } certificate ? [TrustingOnly(certificate)] : [];
        return ActorSystems.Create(logs, $"{Settings}\n{own}", tls);
    }

    /// <summary>HOST:PORT, as a node must be given it.</summary>
    public static string JoinAddress(this ActorSystem system)
    {
        var address = AkkaCluster.Get(system).SelfAddress;
        return $"{address.Host}:{address.Port}";
    }

    /// <summary>
    /// A node that was frozen or disconnected reports every other member as unreachable. So where this member monitors
    /// heartbeats itself, it trusts only its own failure detector.
    /// </summary>
    public static bool IsUnreachable(this AkkaCluster cluster, Member member) =>
        cluster.FailureDetector.IsMonitoring(member.Address)
            ? !cluster.FailureDetector.IsAvailable(member.Address)
            : cluster.State.Unreachable.Contains(member);

    private static DotNettySslSetup TrustingOnly(X509Certificate2 ours) => new(
        ours,
        suppressValidation: false,
        requireMutualAuthentication: true,
        (theirs, _, _, _, _) => theirs is not null && theirs.RawDataMemory.Span.SequenceEqual(ours.RawDataMemory.Span));

    private static void RequireFree(ClusterEndpoint endpoint)
    {
        try
        {
            using var listener = new TcpListener(endpoint.Ip, endpoint.Port);
            listener.Start();
        }
        catch (SocketException error)
        {
            throw InputException.In(
                $"{endpoint}",
                $"cannot listen here ({error.Message}). Give a free port at an address of this machine.",
                error);
        }
    }
}
