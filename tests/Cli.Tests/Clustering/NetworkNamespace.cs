namespace PolActors.Cli.Tests.Clustering;

/// <summary>An isolated network, which stands for a machine. It lasts as long as the process that holds it.</summary>
internal sealed class NetworkNamespace(ChildProcess holder) : IDisposable
{
    private static readonly string[] Holding = ["sh", "-c", "ip link set lo up && echo ready && cat"];

    private string Id => FormattableString.Invariant($"{holder.Id}");

    public static Task<NetworkNamespace> CreateAsync() =>
        ReadyAsync(ChildProcess.Start("unshare", ["-rn", .. Holding]));

    /// <summary>Another machine, at the far end of a cable that both call <c>cable</c>.</summary>
    public async Task<NetworkNamespace> AddPeerAsync(string ownIp, string peerIp)
    {
        var peer = await ReadyAsync(Start(["unshare", "-n", .. Holding]));
        await IpAsync($"link add name cable type veth peer name cable netns {peer.Id}");
        foreach (var (machine, ip) in new[] { (this, ownIp), (peer, peerIp) })
        {
            await machine.IpAsync($"address add {ip}/24 dev cable");
            await machine.IpAsync("link set cable up");
        }

        return peer;
    }

    public async Task IpAsync(string command)
    {
        using var ip = Start(["ip", .. command.Split(' ')]);
        (await ip.WaitForExitAsync()).AssertExit();
    }

    public ChildProcess StartTool(params string[] arguments) => Start(["dotnet", Tool.Assembly, .. arguments]);

    public void Dispose() => holder.Dispose();

    private static async Task<NetworkNamespace> ReadyAsync(ChildProcess holder)
    {
        await holder.WaitForLineAsync("ready");
        return new NetworkNamespace(holder);
    }

    private ChildProcess Start(string[] command) =>
        ChildProcess.Start("nsenter", ["--target", Id, "--user", "--net", "--preserve-credentials", .. command]);
}
