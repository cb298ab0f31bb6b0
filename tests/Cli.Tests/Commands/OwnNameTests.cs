namespace PolActors.Cli.Tests.Commands;

/// <summary>Each command runs on a machine of its own, with no network, and with the /etc/hosts of Debian.</summary>
public sealed class OwnNameTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [TheoryNeeding(Needs.MountNamespace, Needs.NetworkNamespace)]
    [InlineData("emulate --grpc cryostat:7000")]
    [InlineData("node --join 127.0.0.1:7001 --listen cryostat:7000")]
    public async Task Listening_at_the_machines_own_name_gives_a_warning_and_the_address_to_use(string command)
    {
        const string Machine = """
            mount --bind "$0" /etc/hosts && hostname cryostat && ip link set lo up &&
            ip link add cable type veth && ip address add 192.0.2.1/24 dev cable && exec "$@"
            """;
        var hosts = _folder.Write("hosts", "127.0.0.1 localhost\n127.0.1.1 cryostat\n");
        using var tool = ChildProcess.Start(
            "unshare", ["-rmnu", "sh", "-c", Machine, hosts, "dotnet", Tool.Assembly, .. command.Split(' ')]);

        Assert.Matches(
            @"cryostat is 127\.0\.1\.1 here.*other machines cannot.* 192\.0\.2\.1:7000",
            await tool.WaitForLineAsync("warning"));
    }
}
