using PolActors.Actors.Cluster;
using PolActors.Cli.Links;
using PolActors.Cli.Solving;
using PolActors.Cli.Terminal;
using PolActors.Protocols.Hosting;

namespace PolActors.Cli.Commands;

/// <summary><c>node</c>: works for the <c>map</c> at an address, and for each one after it.</summary>
internal sealed class NodeCommand : Command
{
    private readonly ResourceOptions _resources = new();
    private readonly CertificateOption _certificate = new();

    private readonly Option<string> _join =
        new("--join") { Description = "The --listen address of the map.", HelpName = "HOST:PORT", Required = true };

    private readonly Option<string?> _listen = NewOption<string?>(
        "--listen", "HOST:PORT", "This node's own address. Without it, any port at the address that faces the map.");

    private readonly Option<bool> _once = NewOption<bool>("--once", "End after one job, as a batch system wants.");

    private readonly Option<bool> _noSharedPath =
        NewOption<bool>("--no-shared-path", "Get the samples from the map, even if this machine sees the run.");

    private readonly Option<bool> _untilInputEnds = new(LocalNodes.UntilInputEnds) { Hidden = true };

    public NodeCommand()
        : base("node", "Work for a map on this machine or another.")
    {
        Array.ForEach([_join, _listen, _certificate, _once, _noSharedPath, _untilInputEnds, .. _resources.All], Add);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken interrupt)
    {
        var coordinator = _certificate.EndpointAt(ListenAddress.Parse(parsed.GetRequiredValue(_join)), parsed);
        if (coordinator.Port == 0)
        {
            throw new InputException("--join needs the port that the map listens on, which it prints as it starts.");
        }

        using var display = ProgressDisplay.Open(parsed);
        var own = parsed.GetValue(_listen) is { } address
            ? _certificate.EndpointAt(parsed.ListenAt(address), parsed)
            : null;
        var settings = new NodeSettings(coordinator, own, _resources.ReadForProcess(parsed), display.Say)
        {
            ReadsSharedPath = !parsed.GetValue(_noSharedPath),
            ServesOneJob = parsed.GetValue(_once),
            Logs = display.Logs,
        };
        var serving = ClusterNode.ServeAsync(settings, interrupt);
        await await (parsed.GetValue(_untilInputEnds)
            ? Task.WhenAny(serving, Console.OpenStandardInput().CopyToAsync(Stream.Null, CancellationToken.None))
            : Task.FromResult(serving));
        return ExitStatus.Done;
    }
}
