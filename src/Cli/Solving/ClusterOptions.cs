using PolActors.Actors.Cluster;
using PolActors.Cli.Links;
using PolActors.Cli.Terminal;
using PolActors.Protocols.Hosting;
using PolActors.Storage.Credentials;

namespace PolActors.Cli.Solving;

/// <param name="RequiredNodes">How many must have joined before the solve begins.</param>
internal sealed record ClusterPlan(
    ClusterEndpoint Endpoint, int RequiredNodes, int LocalNodes, string? CertificatePath);

/// <summary>The options that let other processes work on a map.</summary>
internal sealed class ClusterOptions
{
    private readonly CertificateOption _certificate = new();

    private readonly Option<string?> _listen =
        NewOption<string?>("--listen", "HOST:PORT", "Let nodes join at this address.");

    private readonly Option<int?> _waitFor = NewOption<int?>(
        "--wait-for-nodes", "N", "Begin once this many nodes have joined, besides this process.").NotNegative();

    private readonly Option<int> _localNodes =
        NewOption<int>("--local-nodes", "N", "Start this many node processes on this machine.").InRange(0, 64);

    public Option[] All => [_listen, _waitFor, _localNodes, _certificate];

    /// <returns>Null for a solve in this process alone.</returns>
    public ClusterPlan? Read(ParseResult parsed)
    {
        var (address, local) = (parsed.GetValue(_listen), parsed.GetValue(_localNodes));
        var required = parsed.GetValue(_waitFor) ?? local;
        if (address is null && required > local)
        {
            throw new InputException("--wait-for-nodes needs an address for them to join. Add --listen HOST:PORT.");
        }

        return address is null && local == 0
            ? null
            : new ClusterPlan(
                _certificate.EndpointAt(parsed.ListenAt(address ?? "0"), parsed),
                required,
                local,
                parsed.GetValue(_certificate));
    }
}

/// <summary>The cluster's <c>--certificate</c>.</summary>
internal sealed class CertificateOption : Option<string?>
{
    public CertificateOption()
        : base("--certificate")
    {
        Description = "The cluster's certificate, from `polactors certificate`. Needed off loopback.";
        HelpName = "FILE";
    }

    public ClusterEndpoint EndpointAt(ListenAddress address, ParseResult parsed) => new(
        address,
        parsed.GetValue(this) is { } path ? CredentialFiles.ReadWithKey(path, keyPath: null) : null);
}
