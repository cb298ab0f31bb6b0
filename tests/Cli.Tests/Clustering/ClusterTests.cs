using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Clustering;

/// <summary>Real processes, each of whose maps must be that of one process alone.</summary>
public sealed class ClusterTests(SingleProcessSolve lone) : IClassFixture<SingleProcessSolve>, IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string _address = SingleProcessSolve.FreeAddress();

    private string Out => _folder["maps"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Three_processes_share_the_work()
    {
        using var map = Tool.Start(lone.Map(Out, "--local-nodes", "2"));

        await lone.AssertSameAsync(map, Out);

        AssertNodes(used: 3, lost: 0);
        Assert.All(Nodes().Skip(1), node => Assert.True((long)node["bytes_moved"]! > 0));
        Assert.Contains("Share of the work", File.ReadAllText(_folder["maps/report.html"]), StringComparison.Ordinal);
    }

    [FactNeeding(Needs.Unix)]
    public async Task One_node_is_killed_one_is_stopped_and_continued_and_one_joins_late()
    {
        using var killed = StartNode();
        using var stopped = StartNode("--no-shared-path");
        using var map = Tool.Start(lone.Map(Out, "--listen", _address, "--wait-for-nodes", "2"));
        await stopped.WaitForLineAsync("over the network");
        await killed.WaitForLineAsync("from that path");

        await map.WaitForLineAsync("iteration 2 ");
        await killed.SignalAsync("KILL");
        await stopped.SignalAsync("STOP");
        using var late = StartNode();
        await map.WaitForLineAsync($"/{stopped.Id} was lost");
        await stopped.SignalAsync("CONT");

        await lone.AssertSameAsync(map, Out);
        AssertNodes(used: 4, lost: 2);
        await stopped.WaitForLineAsync("lost the coordinator");
    }

    [FactNeeding(Needs.Unix)]
    public async Task A_killed_coordinator_resumes_and_its_node_serves_that_job_and_the_next()
    {
        string[] cluster = ["--listen", _address, "--wait-for-nodes", "1"];
        using var node = StartNode();
        using var killed = Tool.Start(lone.Map(Out, cluster));
        await killed.WaitForLineAsync("iteration 610 ");
        await killed.SignalAsync("KILL");
        var reached = IterationsIn(await killed.WaitForExitAsync())[^1];

        (await Tool.RunAsync(lone.Map(Out, "--resume", "--no-prior"))).AssertRefused("other options");

        // As on a machine with other memory.
        using var resumed = ChildProcess.Start(
            "env",
            ["DOTNET_GCHeapHardLimit=0x40000000", "dotnet", Tool.Assembly, .. lone.Map(Out, cluster), "--resume"]);

        // A step is saved before its line is printed.
        Assert.InRange(IterationsIn(await lone.AssertSameAsync(resumed, Out))[0], reached + 1, reached + 2);
        AssertNodes(used: 2, lost: 0);
        await Tool.RunAsync(["map", lone.Run, "--out", Out, "--nside", "16", "--chunk-seconds", "200", .. cluster]);
        Assert.Equal(16, (int)SingleProcessSolve.SummaryIn(Out)["nside"]!);
        AssertNodes(used: 2, lost: 0);
    }

    [Fact]
    public async Task A_peer_without_the_certificate_gets_nothing_and_brings_nobody_down()
    {
        string[] secure = ["--certificate", lone.Certificate];
        var nodeAddress = SingleProcessSolve.FreeAddress();
        using var map = Tool.Start(lone.Map(Out, [.. secure, "--listen", _address, "--wait-for-nodes", "2"]));
        using var first = StartNode([.. secure, "--listen", nodeAddress]);
        using (var plain = StartNode())
        using (var other = StartNode("--certificate", _folder.Write("other.pem", TestCertificate.CreatePem())))
        using (var atNode = Tool.Start("node", "--join", nodeAddress, "--certificate", _folder["other.pem"]))
        {
            await Task.WhenAll(new[] { plain, other, atNode }.Select(peer => peer.WaitForLineAsync("has not let")));
        }

        using var second = StartNode(secure);

        await lone.AssertSameAsync(map, Out);
        AssertNodes(used: 3, lost: 0);
        Assert.Equal(
            new[] { first, second }.Select(node => $"{Environment.MachineName}/{node.Id}").Order(),
            Nodes().Skip(1).Select(node => (string)node["name"]!).Order());
    }

    [FactNeeding(Needs.NetworkNamespace)]
    public async Task A_node_that_was_cut_off_comes_back_by_itself()
    {
        using var here = await NetworkNamespace.CreateAsync();
        using var there = await here.AddPeerAsync("192.0.2.1", "192.0.2.2");
        string[] secure = ["--certificate", lone.Certificate];
        using var node = there.StartTool(["node", "--join", "192.0.2.1:7000", "--threads", "1", .. secure]);
        using var map = here.StartTool(lone.Map(Out, [.. secure, "--listen", "0.0.0.0:7000", "--wait-for-nodes", "1"]));

        await map.WaitForLineAsync("iteration 2 ");
        await there.IpAsync("link set cable down");
        await map.WaitForLineAsync("was lost");

        // Alone, the map would be done before the node is back. The cable goes in, and it goes on in short turns.
        await map.SignalAsync("STOP");
        await node.WaitForLineAsync("lost the coordinator");
        await there.IpAsync("link set cable up");
        var back = node.WaitForLineAsync("working on", skipped: 1);
        while (await Task.WhenAny(back, Task.Delay(TimeSpan.FromMilliseconds(200))) != back)
        {
            await map.SignalAsync("CONT");
            await map.SignalAsync("STOP");
        }

        await map.SignalAsync("CONT");
        await lone.AssertSameAsync(map, Out);
        AssertNodes(used: 2, lost: 1);
    }

    [Fact]
    public async Task Bad_input_leaves_no_checkpoint()
    {
        var run = Directory.CreateDirectory(_folder["run"]).FullName;
        foreach (var file in new DirectoryInfo(lone.Run).GetFiles())
        {
            var copy = file.CopyTo(Path.Combine(run, file.Name));
            if (file.Name.EndsWith("_FLAG", StringComparison.Ordinal))
            {
                File.WriteAllBytes(copy.FullName, [.. Enumerable.Repeat((byte)1, (int)file.Length)]);
            }
        }

        (await Tool.RunAsync("map", run, "--out", Out, "--nside", "16")).AssertRefused("no channel has samples");

        Assert.Empty(Directory.GetFiles(Out));
    }

    private static int[] IterationsIn(ProcessResult result) =>
    [
        .. result.Error.Split('\n').Select(line => line.Split(' ')).Where(words => words is ["iteration", _, _, ..])
            .Select(words => int.Parse(words[1], provider: null)),
    ];

    private ChildProcess StartNode(params string[] more) =>
        Tool.Start(["node", "--join", _address, "--threads", "1", .. more]);

    private JsonNode[] Nodes() => [.. SingleProcessSolve.SummaryIn(Out)["nodes"]!.AsArray().OfType<JsonNode>()];

    private void AssertNodes(int used, int lost)
    {
        var summary = SingleProcessSolve.SummaryIn(Out);
        Assert.Equal((used, lost), ((int)summary["nodes_used"]!, (int)summary["nodes_lost"]!));
        Assert.All(Nodes(), node => Assert.True((long)node["chunk_steps"]! > 0, $"{node["name"]} did nothing."));
    }
}
