using System.Text.Json.Nodes;

namespace PolActors.Cli.Tests.Commands;

/// <summary><c>emulate</c> and <c>acquire</c> as two processes, with a real pseudo-terminal between them.</summary>
public sealed class LinkCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Port => _folder["board"];

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.Linux, Needs.PyGetData, Needs.CheckDirfile, Needs.TomlLib)]
    public async Task What_crosses_the_link_is_bit_for_bit_what_simulate_writes()
    {
        using var board = await EmulateAsync("--pty", Port, "--speed", "max", "--seconds", "360", "--seed", "5");

        var acquired = await Tool.RunAsync("acquire", "--serial", Port, "--out", Run, "--samples", "21600");

        Assert.Contains("recording", acquired.AssertExit().Error, StringComparison.Ordinal);
        (await board.WaitForExitAsync()).AssertExit();
        Assert.Null(new FileInfo(Port).LinkTarget);
        string[] keys = ["frames_received", "frames_lost", "bytes_discarded", "reconnects", "gaps"];
        Assert.Equal(["21600", "0", "0", "0", "[]"], keys.Select(key => Link()[key]!.ToJsonString()));
        await AssertRunAddsUpAsync();

        var direct = _folder["direct"];
        (await Tool.RunAsync("simulate", "--out", direct, "--hours", "0.1", "--seed", "5")).AssertExit();
        SameRun.AssertEqualExceptRigColumns(direct, Run);
    }

    [FactNeeding(Needs.Linux, Needs.PyGetData, Needs.CheckDirfile, Needs.TomlLib)]
    public async Task A_killed_board_that_comes_back_is_a_reconnect_and_a_reset_and_Ctrl_C_ends_cleanly()
    {
        using var first = await EmulateAsync("--pty", Port);
        using var acquire = Tool.Start("acquire", "--serial", Port, "--out", Run);
        await acquire.WaitForLineAsync("samples at");
        await first.SignalAsync("KILL");
        await acquire.WaitForLineAsync("gone away");

        using var second = await EmulateAsync("--pty", Port);
        await acquire.WaitForLineAsync("arriving again");
        await acquire.SignalAsync("INT");

        (await acquire.WaitForExitAsync()).AssertExit();
        Assert.Equal(1, (int)Link()["reconnects"]!);
        Assert.Single(Link()["resets"]!.AsArray());
        await AssertRunAddsUpAsync();
    }

    [FactNeeding(Needs.Linux, Needs.Socat, Needs.PyGetData, Needs.CheckDirfile, Needs.TomlLib)]
    public async Task The_board_drives_a_real_port_and_its_loss_is_status_3()
    {
        using var cable = ChildProcess.Start(
            "socat", "-d", "-d", $"pty,raw,echo=0,link={Port}", $"pty,raw,echo=0,link={_folder["host"]}");
        await cable.WaitForLineAsync("starting data transfer");
        using var board = await EmulateAsync("--serial", Port, "--speed", "max");

        (await Tool.RunAsync("acquire", "--serial", _folder["host"], "--out", Run, "--seconds", "60")).AssertExit();

        Assert.Equal(3600, (int)Link()["frames_received"]!);
        await AssertRunAddsUpAsync();
        await cable.SignalAsync("KILL");
        (await board.WaitForExitAsync()).AssertExit(3);
    }

    [Theory]
    [InlineData("acquire --serial @board --out @run", "no such port")]
    [InlineData("acquire --serial @board --out @", "never overwritten")]
    [InlineData("acquire --serial @board --out @run --instrument @bad.toml", "bad.toml:1")]
    [InlineData("acquire --serial @board --out @run --samples 1 --seconds 1", "Give one")]
    [InlineData("emulate", "--pty LINK or --serial PORT")]
    [InlineData("emulate --pty @board --speed 0", "max or a number above 0")]
    public async Task Bad_input_is_refused_and_leaves_nothing(string line, string phrase)
    {
        var given = _folder.Write("bad.toml", "sample_rate_hz = -1\n");

        var result = await Tool.RunAsync([.. line.Split().Select(word => word[0] == '@' ? _folder[word[1..]] : word)]);

        result.AssertRefused(phrase);
        Assert.Equal([given], Directory.GetFileSystemEntries(_folder.Path));
    }

    private static async Task<ChildProcess> EmulateAsync(params string[] options)
    {
        var board = Tool.Start(["emulate", .. options]);
        await board.WaitForLineAsync("emulating");
        return board;
    }

    private JsonNode Link() => JsonNode.Parse(File.ReadAllText(Path.Combine(Run, "link.json")))!;

    private async Task AssertRunAddsUpAsync()
    {
        (await ChildProcess.RunAsync("checkdirfile", Run)).AssertExit();
        var counts = await Python.JsonAsync<long[]>(
            """
            import sys, tomllib, pygetdata as gd
            run = gd.dirfile(sys.argv[1], gd.RDONLY)
            name = tomllib.load(open(sys.argv[1] + '/instrument.toml', 'rb'))['channel'][0]['name']
            lost = run.getdata(name + '_FLAG', gd.UINT8) & 1
            print([len(run.getdata(name, gd.FLOAT64)), int(lost.sum())])
            """,
            Run);
        var (received, lost) = ((long)Link()["frames_received"]!, (long)Link()["frames_lost"]!);
        Assert.Equal([received + lost, lost], counts);
    }
}
