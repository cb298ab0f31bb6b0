using System.CommandLine;
using PolActors.Actors.Clustering;
using PolActors.Protocols.Hosting;

namespace PolActors.Cli.Solving;

/// <summary>The cluster's <c>--certificate</c>.</summary>
internal sealed class CertificateOption : Option<string?>
{
    public CertificateOption()
        : base("--certificate")
    {
        Description = "The cluster's certificate, from `polactors certificate`. Needed off loopback.";
        HelpName = "FILE";
    }

    public ClusterEndpoint EndpointAt(string hostAndPort, ParseResult parsed) => new(
        ListenAddress.Parse(hostAndPort),
        parsed.GetValue(this) is { } path ? Certificates.ReadWithKey(path, keyPath: null) : null);
}
